<?xml version="1.0" encoding="UTF-8"?>
<project xmlns="http://maven.apache.org/POM/4.0.0">
  <modelVersion>4.0.0</modelVersion>
  <parent>
    <groupId>io.freshcast</groupId>
    <artifactId>freshcast</artifactId>
    <version>${revision}</version>
  </parent>
  <artifactId>platform</artifactId>
  <description>What the programs share outside the protocol: reading what people type, signals, files, KISS modems, and the socket under Paho.</description>

  <dependencies>
    <dependency>
      <groupId>io.freshcast</groupId>
      <artifactId>protocol</artifactId>
      <version>${project.version}</version>
    </dependency>
    <dependency>
      <groupId>com.fazecast</groupId>
      <artifactId>jSerialComm</artifactId>
      <version>${jserialcomm.version}</version>
      <optional>true</optional>
    </dependency>
  </dependencies>
</project>
