<?xml version="1.0" encoding="UTF-8"?>
<project xmlns="http://maven.apache.org/POM/4.0.0">
  <modelVersion>4.0.0</modelVersion>
  <parent>
    <groupId>io.freshcast</groupId>
    <artifactId>freshcast</artifactId>
    <version>${revision}</version>
  </parent>
  <artifactId>protocol</artifactId>
  <description>The wire protocol: frames, the handshake and sealing.</description>
</project>
