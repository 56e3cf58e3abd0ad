package com.acme.launch;

import static org.assertj.core.api.Assertions.assertThat;

import com.acme.support.Project;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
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
        .allMatch(name -> name.matches("io/protoweave/[^/]+|META-INF/.*"));
  }

  @Test
  void theAgentHoldsTheApiAndNoForeignPackage() throws IOException {
    assertThat(files(Project.AGENT))
        .contains("io/protoweave/Proto.class", "io/protoweave/agent/Agent.class")
        .allMatch(
            name -> name.matches("io/protoweave/([^/]+|agent/.*|internal/.*)|META-INF/[^/]+"));
  }
}
