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
  void gson() throws IOException {
    Corpus.check(
        folder,
        "Gson",
        Project.libraries("gson"),
        """
        record Order(String id, List<Integer> counts, Map<String, Thread.State> states) {}
        var gson = new com.google.gson.GsonBuilder().serializeNulls().create();
        String json = gson.toJson(new Order("a", List.of(1, 2), Map.of("k", Thread.State.NEW)));
        return List.of(json, gson.fromJson(json, Order.class), com.google.gson.JsonParser.parseString(json).deepCopy().toString());
        """);
  }
}
