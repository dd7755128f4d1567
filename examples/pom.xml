<?xml version="1.0" encoding="UTF-8"?>
<project xmlns="http://maven.apache.org/POM/4.0.0">
  <modelVersion>4.0.0</modelVersion>
  <parent>
    <groupId>io.freshcast</groupId>
    <artifactId>freshcast</artifactId>
    <version>${revision}</version>
  </parent>
  <artifactId>examples</artifactId>
  <description>The agent and the station as libraries.</description>

  <dependencies>
    <dependency>
      <groupId>io.freshcast</groupId>
      <artifactId>user-agent</artifactId>
      <version>${project.version}</version>
    </dependency>
    <dependency>
      <groupId>io.freshcast</groupId>
      <artifactId>bs-runtime</artifactId>
      <version>${project.version}</version>
    </dependency>
  </dependencies>
</project>
