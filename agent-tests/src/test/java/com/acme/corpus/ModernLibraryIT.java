package com.acme.corpus;

import com.acme.support.Project;
import java.io.IOException;
import java.nio.file.Path;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** The one current library of the corpus that every build runs. */
class ModernLibraryIT {
  @TempDir Path folder;

  @Test
  void jacksonDatabind() throws IOException {
    Corpus.check(
        folder,
        "jackson-databind",
        new Path[] {
          Project.library("jackson-databind"),
          Project.library("jackson-core"),
          Project.library("jackson-annotations")
        },
        """
        record Order(String id, List<Integer> counts, Map<String, Thread.State> states) {}
        var mapper = new com.fasterxml.jackson.databind.ObjectMapper();
        String json = mapper.writeValueAsString(new Order("a", List.of(1, 2), Map.of("k", Thread.State.NEW)));
        return List.of(json, mapper.readValue(json, Order.class), mapper.readTree(json).deepCopy().toString());
        """);
  }
}
