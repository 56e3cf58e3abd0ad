<?xml version="1.0" encoding="UTF-8"?>
<project xmlns="http://maven.apache.org/POM/4.0.0" xmlns:xsi="http://www.w3.org/2001/XMLSchema-instance"
         xsi:schemaLocation="http://maven.apache.org/POM/4.0.0 https://maven.apache.org/xsd/maven-4.0.0.xsd">
  <modelVersion>4.0.0</modelVersion>
  <parent>
    <groupId>io.protoweave</groupId>
    <artifactId>protoweave-parent</artifactId>
    <version>0.1.0</version>
  </parent>

  <artifactId>protoweave-demo</artifactId>
  <name>Protoweave demo</name>
  <description>What a user would write.</description>

  <dependencies>
    <dependency>
      <groupId>io.protoweave</groupId>
      <artifactId>protoweave-api</artifactId>
    </dependency>
    <!-- Only so that the agent jar is built before the tour runs. -->
    <dependency>
      <groupId>io.protoweave</groupId>
      <artifactId>protoweave-agent</artifactId>
      <scope>test</scope>
    </dependency>
  </dependencies>

  <build>
    <finalName>protoweave-demo</finalName>
    <plugins>
      <plugin>
        <artifactId>maven-jar-plugin</artifactId>
        <configuration>
          <archive>
            <manifest>
              <mainClass>io.protoweave.demo.Tour</mainClass>
            </manifest>
          </archive>
        </configuration>
      </plugin>
    </plugins>
  </build>

  <profiles>
    <profile>
      <id>demo</id>
      <build>
        <plugins>
          <plugin>
            <groupId>org.codehaus.mojo</groupId>
            <artifactId>exec-maven-plugin</artifactId>
            <executions>
              <execution>
                <phase>package</phase>
                <goals>
                  <goal>exec</goal>
                </goals>
                <configuration>
                  <executable>${java.home}/bin/java</executable>
                  <arguments>
                    <argument>-javaagent:${agent.jar}</argument>
                    <argument>-jar</argument>
                    <argument>${project.build.directory}/protoweave-demo.jar</argument>
                  </arguments>
                </configuration>
              </execution>
            </executions>
          </plugin>
        </plugins>
      </build>
    </profile>
  </profiles>
</project>
