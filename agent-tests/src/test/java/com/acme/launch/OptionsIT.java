package com.acme.launch;

import static org.assertj.core.api.Assertions.assertThat;

import com.acme.support.Java;
import com.acme.support.Project;
import java.io.IOException;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class OptionsIT {
  private static Java run(String options) {
    return Programs.run(Programs.Features.class, Project.API, Project.WITH_AGENT + "=" + options);
  }

  @Test
  void includeCoversSubpackages() {
    assertThat(run("include=org.other:com.acme").lines()).isEqualTo(StartIT.WOVEN);
  }

  @ParameterizedTest
  @ValueSource(strings = {"include=com.acme.laun", "include=com.acme,exclude=com.acme.launch"})
  void aClassThatIsLeftOutIsNeverChanged(String options) {
    List<String> lines = run(options).lines();
    assertThat(lines.get(0)).isEqualTo("plain");
    assertThat(lines.get(1)).contains("WeaveException", "include=");
    assertThat(lines.get(4)).contains("WeaveException", "include=");
  }

  @Test
  void verboseAndDumpShowTheClassesThatChangedAndNoOthers(@TempDir Path folder) {
    Path dump = folder.resolve("woven classes");
    Java run = run("verbose,dump=" + dump);
    assertThat(run.lines()).isEqualTo(StartIT.WOVEN);
    assertThat(run.err())
        .contains("wove com.acme.launch.Programs$Marked")
        .doesNotContain("Programs$Base");
    assertThat(dump.resolve("com/acme/launch/Programs$Marked.class"))
        .content(StandardCharsets.ISO_8859_1)
        .contains("title");
    assertThat(dump.resolve("com/acme/launch/Programs$Base.class")).doesNotExist();
  }

  @Test
  void anUnknownOptionStopsTheStartAndListsTheValidOnes() {
    Java run = run("verbos");
    assertThat(run.exit()).isEqualTo(1);
    assertThat(run.out()).isEmpty();
    assertThat(run.err())
        .contains("\"verbos\"", "Did you mean verbose", "include=", "exclude=", "dump=DIR")
        .doesNotContain("\tat ");
  }

  @Test
  void aDumpFolderThatCannotBeMadeStopsTheStart(@TempDir Path folder) throws IOException {
    Java run = run("dump=" + Files.createFile(folder.resolve("file")));
    assertThat(run.exit()).isEqualTo(1);
    assertThat(run.err()).contains("dump", "cannot be made a folder");
  }
}
