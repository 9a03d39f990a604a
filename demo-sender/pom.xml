<?xml version="1.0" encoding="UTF-8"?>
<project xmlns="http://maven.apache.org/POM/4.0.0"
         xmlns:xsi="http://www.w3.org/2001/XMLSchema-instance"
         xsi:schemaLocation="http://maven.apache.org/POM/4.0.0 https://maven.apache.org/xsd/maven-4.0.0.xsd">
  <modelVersion>4.0.0</modelVersion>

  <parent>
    <groupId>io.anyorder</groupId>
    <artifactId>anyorder-parent</artifactId>
    <version>0.4.0</version>
  </parent>

  <artifactId>anyorder-demo-sender</artifactId>
  <description>The send daemon</description>

  <properties>
    <module.name>io.anyorder.sender</module.name>
  </properties>

  <dependencies>
    <dependency>
      <groupId>io.anyorder</groupId>
      <artifactId>anyorder-common</artifactId>
      <version>${project.version}</version>
    </dependency>
  </dependencies>
</project>
