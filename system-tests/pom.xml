<?xml version="1.0" encoding="UTF-8"?>
<project xmlns="http://maven.apache.org/POM/4.0.0">
  <modelVersion>4.0.0</modelVersion>
  <parent>
    <groupId>io.freshcast</groupId>
    <artifactId>freshcast</artifactId>
    <version>${revision}</version>
  </parent>
  <artifactId>system-tests</artifactId>
  <description>The tests that join a station and its agents, and those of the project as a whole.</description>

  <!-- It has only tests, so there is nothing to package or install. -->
  <properties>
    <maven.install.skip>true</maven.install.skip>
  </properties>

  <dependencies>
    <dependency>
      <groupId>io.freshcast</groupId>
      <artifactId>emulator</artifactId>
      <version>${project.version}</version>
      <scope>test</scope>
    </dependency>
    <dependency>
      <groupId>io.freshcast</groupId>
      <artifactId>emulator</artifactId>
      <version>${project.version}</version>
      <type>test-jar</type>
      <scope>test</scope>
    </dependency>
    <dependency>
      <groupId>com.tngtech.archunit</groupId>
      <artifactId>archunit-junit5</artifactId>
      <version>1.5.0</version>
      <scope>test</scope>
    </dependency>
    <dependency>
      <groupId>org.seleniumhq.selenium</groupId>
      <artifactId>selenium-chrome-driver</artifactId>
      <version>4.53.0</version>
      <scope>test</scope>
    </dependency>
    <dependency>
      <groupId>com.code-intelligence</groupId>
      <artifactId>jazzer</artifactId>
      <version>0.30.0</version>
      <scope>test</scope>
    </dependency>
  </dependencies>

  <build>
    <plugins>
      <!-- The live tests mostly wait for timers, so a second JVM runs other classes meanwhile. -->
      <plugin>
        <artifactId>maven-surefire-plugin</artifactId>
        <configuration>
          <forkCount>2</forkCount>
          <!-- The short tests are over before the optimising compiler has repaid its time. -->
          <argLine>-XX:+UseParallelGC -XX:TieredStopAtLevel=1</argLine>
        </configuration>
      </plugin>
      <plugin>
        <artifactId>maven-jar-plugin</artifactId>
        <executions>
          <execution>
            <id>default-jar</id>
            <phase>none</phase>
          </execution>
        </executions>
      </plugin>
    </plugins>
  </build>

  <profiles>
    <profile>
      <id>system</id>
      <build>
        <plugins>
          <plugin>
            <artifactId>maven-failsafe-plugin</artifactId>
            <configuration>
              <!-- The tests of releases build them with this Maven, set up as it is here. -->
              <systemPropertyVariables>
                <freshcast.maven>${maven.home}/bin/mvn</freshcast.maven>
                <!-- On its own the expression is a Boolean, which Failsafe cannot take. -->
                <freshcast.maven.mode>offline=${session.offline}</freshcast.maven.mode>
                <freshcast.maven.repository>${session.localRepository.basedir}</freshcast.maven.repository>
                <freshcast.maven.settings>${session.request.userSettingsFile.absolutePath}</freshcast.maven.settings>
                <freshcast.maven.global-settings>${session.request.globalSettingsFile.absolutePath}</freshcast.maven.global-settings>
              </systemPropertyVariables>
            </configuration>
          </plugin>
        </plugins>
      </build>
    </profile>
  </profiles>
</project>
