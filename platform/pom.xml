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

  <build>
    <plugins>
      <!-- Writes what BuildStamp reads. With no repository or no git program, the commit is left empty. -->
      <plugin>
        <artifactId>maven-antrun-plugin</artifactId>
        <version>3.1.0</version>
        <executions>
          <execution>
            <id>stamp</id>
            <phase>compile</phase>
            <goals>
              <goal>run</goal>
            </goals>
            <configuration>
              <target xmlns:if="ant:if">
                <property environment="env"/>
                <condition property="stamp.git">
                  <and>
                    <available file="${project.basedir}/../.git"/>
                    <available file="git" filepath="${env.PATH}"/>
                  </and>
                </condition>
                <!-- Git is told where the repository is, or it would search the folders above and
                     could name another project's commit. In a worktree .git is a file, which git follows. -->
                <exec if:set="stamp.git" executable="git" dir="${project.basedir}/.." failifexecutionfails="false"
                    outputproperty="stamp.head" errorproperty="stamp.ignored" resultproperty="stamp.head.exit">
                  <arg line="--git-dir=.git rev-parse --verify --short=12 HEAD"/>
                </exec>
                <exec if:set="stamp.git" executable="git" dir="${project.basedir}/.." failifexecutionfails="false"
                    outputproperty="stamp.changes" errorproperty="stamp.ignored" resultproperty="stamp.changes.exit">
                  <arg line="--git-dir=.git --work-tree=. --no-optional-locks status --porcelain --untracked-files=normal"/>
                </exec>
                <condition property="stamp.commit" value="${stamp.head}" else="">
                  <and>
                    <equals arg1="${stamp.head.exit}" arg2="0"/>
                    <equals arg1="${stamp.changes.exit}" arg2="0"/>
                  </and>
                </condition>
                <condition property="stamp.modified" else="false">
                  <and>
                    <isset property="stamp.changes"/>
                    <length string="${stamp.changes}" when="greater" length="0"/>
                  </and>
                </condition>
                <echo file="${project.build.outputDirectory}/io/freshcast/platform/build.properties"
                    message="version=${project.version}${line.separator}commit=${stamp.commit}${line.separator}modified=${stamp.modified}${line.separator}"/>
              </target>
            </configuration>
          </execution>
        </executions>
      </plugin>
    </plugins>
  </build>
</project>
