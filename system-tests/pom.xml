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

  <artifactId>anyorder-system-tests</artifactId>
  <description>Tests of real processes between network namespaces, and against a release</description>

  <properties>
    <maven.install.skip>true</maven.install.skip>
    <!-- They need root, so they run only with -DskipTests=false. -->
    <skipTests>true</skipTests>
    <excludedGroups>release</excludedGroups>
  </properties>

  <dependencies>
    <dependency>
      <groupId>org.seleniumhq.selenium</groupId>
      <artifactId>selenium-chrome-driver</artifactId>
      <version>4.53.0</version>
      <scope>test</scope>
    </dependency>
  </dependencies>

  <build>
    <plugins>
      <plugin>
        <artifactId>maven-jar-plugin</artifactId>
        <configuration>
          <skipIfEmpty>true</skipIfEmpty>
        </configuration>
      </plugin>
    </plugins>
  </build>

  <profiles>
    <!-- Only the tests against a release, which need no root. .ci/guard names its folder. -->
    <profile>
      <id>release</id>
      <activation>
        <property>
          <name>anyorder.release</name>
        </property>
      </activation>
      <properties>
        <skipTests>false</skipTests>
        <groups>release</groups>
        <excludedGroups/>
        <failIfNoTests>true</failIfNoTests>
      </properties>
    </profile>
  </profiles>
</project>
