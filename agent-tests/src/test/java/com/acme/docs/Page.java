package com.acme.docs;

import static org.assertj.core.api.Assertions.assertThat;

import com.acme.support.Project;
import java.io.IOException;
import java.nio.file.Files;
import java.util.List;
import java.util.regex.Pattern;

/** Reads the code blocks of the manual. */
final class Page {
  private Page() {}

  record Block(int line, String text) {}

  static List<Block> blocks(String page, String language) throws IOException {
    String text = Files.readString(Project.ROOT.resolve(page));
    List<Block> blocks =
        Pattern.compile("(?ms)^```" + language + "\n(.*?)^```")
            .matcher(text)
            .results()
            .map(
                block ->
                    new Block(
                        (int) text.substring(0, block.start()).lines().count() + 1, block.group(1)))
            .toList();
    assertThat(blocks).as("%s blocks in %s", language, page).isNotEmpty();
    return blocks;
  }
}
