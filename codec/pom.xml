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

  <artifactId>anyorder-codec</artifactId>
  <description>The codes, the protocol and the Netty handler</description>

  <properties>
    <module.name>io.anyorder.codec</module.name>
  </properties>

  <dependencies>
    <dependency>
      <groupId>io.netty</groupId>
      <artifactId>netty-transport</artifactId>
    </dependency>
    <dependency>
      <groupId>com.dynatrace.hash4j</groupId>
      <artifactId>hash4j</artifactId>
    </dependency>
    <dependency>
      <groupId>org.bouncycastle</groupId>
      <artifactId>bcprov-jdk18on</artifactId>
      <version>1.87</version>
    </dependency>
  </dependencies>

  <build>
    <plugins>
      <!-- These tests run in virtual time, so they can share the processors. -->
      <plugin>
        <artifactId>maven-surefire-plugin</artifactId>
        <configuration>
          <forkCount>2</forkCount>
        </configuration>
      </plugin>
      <plugin>
        <groupId>org.moditect</groupId>
        <artifactId>moditect-maven-plugin</artifactId>
        <configuration>
          <module>
            <moduleInfoSource>
              module io.anyorder.codec {
                requires transitive io.netty.buffer;
                requires transitive io.netty.common;
                requires transitive io.netty.transport;
                requires com.dynatrace.hash4j;
                requires org.bouncycastle.provider;
                requires static org.jspecify;

                exports io.anyorder.fec;
                exports io.anyorder.multiset;
                exports io.anyorder.netty;
                exports io.anyorder.protocol;
                exports io.anyorder.netty.internal to io.anyorder.transport;
                exports io.anyorder.protocol.internal.protection to io.anyorder.transport;
              }
            </moduleInfoSource>
          </module>
        </configuration>
      </plugin>
    </plugins>
  </build>

  <profiles>
    <!-- The kernels in C. Without a compiler the script says so, and the jar works without them. -->
    <profile>
      <id>native</id>
      <activation>
        <os>
          <name>Linux</name>
        </os>
      </activation>
      <build>
        <plugins>
          <plugin>
            <groupId>org.codehaus.mojo</groupId>
            <artifactId>exec-maven-plugin</artifactId>
            <executions>
              <execution>
                <phase>generate-resources</phase>
                <goals>
                  <goal>exec</goal>
                </goals>
                <configuration>
                  <executable>sh</executable>
                  <arguments>
                    <argument>src/main/c/build</argument>
                    <argument>${java.home}</argument>
                    <argument>${project.build.outputDirectory}/io/anyorder/fec/internal/kernel</argument>
                  </arguments>
                </configuration>
              </execution>
            </executions>
          </plugin>
        </plugins>
      </build>
    </profile>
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
