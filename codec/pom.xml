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
      <!-- javac always warns about an incubating module, which -Werror would make fatal. So the
           class that needs it is compiled on its own, after the rest. -->
      <plugin>
        <artifactId>maven-compiler-plugin</artifactId>
        <executions>
          <execution>
            <id>default-compile</id>
            <configuration>
              <excludes>
                <exclude>**/VectorKernel.java</exclude>
              </excludes>
            </configuration>
          </execution>
          <execution>
            <id>vector-compile</id>
            <goals>
              <goal>compile</goal>
            </goals>
            <configuration>
              <includes>
                <include>**/VectorKernel.java</include>
              </includes>
              <compilerArgs>
                <arg>--add-modules=jdk.incubator.vector</arg>
              </compilerArgs>
              <implicit>none</implicit>
              <showWarnings>false</showWarnings>
            </configuration>
          </execution>
        </executions>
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
                requires static jdk.incubator.vector;
                requires static org.jspecify;

                exports io.anyorder.fec;
                exports io.anyorder.multiset;
                exports io.anyorder.netty;
                exports io.anyorder.protocol;
                exports io.anyorder.fec.internal to io.anyorder.tunnel;
                exports io.anyorder.fec.internal.gf256 to io.anyorder.tunnel;
                exports io.anyorder.multiset.internal.text to io.anyorder.common;
                exports io.anyorder.netty.internal to io.anyorder.sender, io.anyorder.receiver, io.anyorder.tunnel, io.anyorder.transport;
                exports io.anyorder.protocol.internal.codeword to io.anyorder.service;
                exports io.anyorder.protocol.internal.congestion to io.anyorder.sender, io.anyorder.tunnel;
                exports io.anyorder.protocol.internal.feedback to io.anyorder.sender, io.anyorder.tunnel, io.anyorder.service;
                exports io.anyorder.protocol.internal.link to io.anyorder.sender, io.anyorder.tunnel, io.anyorder.service;
                exports io.anyorder.protocol.internal.memory to io.anyorder.tunnel;
                exports io.anyorder.protocol.internal.message to io.anyorder.receiver;
                exports io.anyorder.protocol.internal.outage to io.anyorder.receiver;
                exports io.anyorder.protocol.internal.protection to io.anyorder.common, io.anyorder.sender, io.anyorder.receiver, io.anyorder.tunnel, io.anyorder.transport;
                exports io.anyorder.protocol.internal.receive to io.anyorder.receiver, io.anyorder.service;
                exports io.anyorder.protocol.internal.runtime to io.anyorder.common, io.anyorder.sender, io.anyorder.receiver, io.anyorder.tunnel;
                exports io.anyorder.protocol.internal.send to io.anyorder.sender, io.anyorder.service;
                exports io.anyorder.protocol.internal.window to io.anyorder.tunnel;
                exports io.anyorder.protocol.internal.wire to io.anyorder.common, io.anyorder.sender, io.anyorder.receiver, io.anyorder.tunnel, io.anyorder.service;

                uses io.anyorder.multiset.internal.text.SpecParser;
                provides io.anyorder.multiset.internal.text.SpecParser with io.anyorder.multiset.internal.Specs;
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
