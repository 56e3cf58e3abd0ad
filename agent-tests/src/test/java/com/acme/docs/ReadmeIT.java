package com.acme.docs;

import static org.assertj.core.api.Assertions.assertThat;

import com.acme.support.Java;
import com.acme.support.Project;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** Follows the README as a newcomer would. */
class ReadmeIT {
  @TempDir Path folder;

  @Test
  void theExampleRunsWithTheCommandShownAndPrintsWhatItSays() throws IOException {
    String source = Page.blocks("README.md", "java").get(0).text();
    Path main = Files.writeString(folder.resolve("Main.java"), source);
    String command =
        Page.blocks("README.md", "sh").stream()
            .flatMap(block -> block.text().lines())
            .filter(line -> line.endsWith(" Main.java"))
            .findFirst()
            .orElseThrow();
    List<String> arguments =
        Stream.of(command.split(" +"))
            .skip(1)
            .map(word -> word.equals("Main.java") ? main.toString() : word)
            .toList();
    Java run = Java.run(Java.command(arguments).directory(Project.ROOT.toFile()));
    assertThat(run.lines())
        .hasSize(2)
        .isEqualTo(
            Pattern.compile("// prints (.*)")
                .matcher(source)
                .results()
                .map(claim -> claim.group(1))
                .toList());
    assertThat(run.err()).isEmpty();
  }
}
