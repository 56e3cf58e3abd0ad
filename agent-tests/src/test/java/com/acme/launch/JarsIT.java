package com.acme.launch;

import static org.assertj.core.api.Assertions.assertThat;

import com.acme.support.Cli;
import com.acme.support.Project;
import com.acme.support.Zips;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import java.util.jar.JarEntry;
import java.util.jar.JarFile;
import org.junit.jupiter.api.Test;

class JarsIT {
  private static List<String> files(Path jar) throws IOException {
    try (JarFile file = new JarFile(jar.toFile())) {
      return file.stream().filter(entry -> !entry.isDirectory()).map(JarEntry::getName).toList();
    }
  }

  @Test
  void theApiIsSmallAndHoldsOnlyItsOwnPackage() throws IOException {
    assertThat(Files.size(Project.API)).isLessThan(60_000);
    assertThat(files(Project.API))
        .allMatch(name -> name.matches("io/protoweave/[^/]+|module-info.class|META-INF/.*"));
  }

  @Test
  void theAgentHoldsTheApiAndNoForeignPackage() throws IOException {
    assertThat(files(Project.AGENT))
        .contains("io/protoweave/Proto.class", "io/protoweave/agent/Agent.class")
        .allMatch(
            name -> name.matches("io/protoweave/([^/]+|agent/.*|internal/.*)|META-INF/[^/]+"));
  }

  @Test
  void theAgentKeepsItsDependenciesNoticesAndTellsItsVersion() throws IOException {
    Map<String, byte[]> entries = Zips.read(Project.AGENT);
    assertThat(entries.get("META-INF/NOTICE"))
        .asString()
        .contains("ASM", "Rafael Winterhalter", "Joe Walnes", "Remko Popma");
    assertThat(entries.get("META-INF/LICENSE-APACHE")).asString().contains("Apache License");
    assertThat(entries.get("META-INF/LICENSE-ASM"))
        .asString()
        .contains("INRIA", "Redistributions in binary form");
    assertThat(Cli.run("--version").lines())
        .containsExactly("Protoweave " + System.getProperty("project.version"));
  }
}
