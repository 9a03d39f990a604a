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

  <artifactId>anyorder-service</artifactId>
  <description>The Java API of the sender, the receiver and the tunnel</description>

  <properties>
    <module.name>io.anyorder.service</module.name>
  </properties>

  <dependencies>
    <dependency>
      <groupId>io.anyorder</groupId>
      <artifactId>anyorder-demo-sender</artifactId>
      <version>${project.version}</version>
    </dependency>
    <dependency>
      <groupId>io.anyorder</groupId>
      <artifactId>anyorder-demo-receiver</artifactId>
      <version>${project.version}</version>
    </dependency>
    <dependency>
      <groupId>io.anyorder</groupId>
      <artifactId>anyorder-tunnel</artifactId>
      <version>${project.version}</version>
    </dependency>
    <dependency>
      <groupId>com.google.jimfs</groupId>
      <artifactId>jimfs</artifactId>
      <version>1.3.2</version>
      <scope>test</scope>
    </dependency>
  </dependencies>

  <build>
    <plugins>
      <plugin>
        <groupId>org.moditect</groupId>
        <artifactId>moditect-maven-plugin</artifactId>
        <configuration>
          <module>
            <moduleInfoSource>
              module io.anyorder.service {
                requires transitive io.anyorder.common;
                requires transitive io.anyorder.transport;
                requires io.anyorder.receiver;
                requires io.anyorder.sender;
                requires io.anyorder.tunnel;
                requires static org.jspecify;

                exports io.anyorder.service;
              }
            </moduleInfoSource>
          </module>
        </configuration>
      </plugin>
    </plugins>
  </build>

  <profiles>
    <!-- Sources and Javadoc. -Dquick leaves them out. -->
    <profile>
      <id>packages</id>
      <activation>
        <property>
          <name>!quick</name>
        </property>
      </activation>
      <build>
        <plugins>
          <plugin>
            <artifactId>maven-source-plugin</artifactId>
          </plugin>
          <plugin>
            <artifactId>maven-javadoc-plugin</artifactId>
          </plugin>
        </plugins>
      </build>
    </profile>
  </profiles>
</project>
