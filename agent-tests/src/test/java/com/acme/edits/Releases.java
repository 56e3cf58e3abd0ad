package com.acme.edits;

import static org.assertj.core.api.Assertions.assertThat;

import com.acme.support.Project;
import java.nio.file.Path;

/** The published releases that the build copies to {@code target/releases}. */
final class Releases {
  private Releases() {}

  static Path jar(String name) {
    Path jar = Project.TEST_CLASSES.resolveSibling("releases").resolve(name + ".jar");
    assertThat(jar).exists();
    return jar;
  }
}
