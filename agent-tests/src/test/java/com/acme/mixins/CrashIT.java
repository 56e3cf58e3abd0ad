package com.acme.mixins;

import static org.assertj.core.api.Assertions.assertThat;

import io.protoweave.Attribute;
import io.protoweave.Patch;
import io.protoweave.Prototypes;
import io.protoweave.mixins.Persistence;
import io.protoweave.mixins.Store;
import io.protoweave.mixins.Table;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.stream.Collectors;
import org.h2.mvstore.SingleFileStore;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/**
 * Opens the file as a crash would leave it at each point of each save, which a kill hits only by
 * luck.
 */
class CrashIT {
  private static final int PAGE = 4096;

  static class Line implements Persistence {
    @Attribute private String text = "";
  }

  @Persistence.Name("Line")
  static class Twin implements Persistence {
    @Attribute private String text = "";
  }

  @TempDir Path folder;

  private final List<byte[]> crashes = new CopyOnWriteArrayList<>();

  /** Keeps the file as it is after a write, and with only the first page of that write. */
  private Patch watchWrites(Path file) {
    return Prototypes.reopen(
        SingleFileStore.class,
        "writeFully",
        call -> {
          int start = (int) (long) call.args()[1];
          boolean canTear = ((ByteBuffer) call.args()[2]).remaining() > PAGE;
          byte[] before = Files.readAllBytes(file);
          call.proceed();
          byte[] after = Files.readAllBytes(file);
          if (canTear) {
            byte[] torn = Arrays.copyOf(before, Math.max(before.length, start + PAGE));
            System.arraycopy(after, start, torn, start, PAGE);
            crashes.add(torn);
          }
          crashes.add(after);
          return null;
        });
  }

  private Map<Long, String> read(byte[] bytes) throws IOException {
    try (Store store = Store.open(Files.write(folder.resolve("copy.mv"), bytes), Twin.class)) {
      return Table.of(Twin.class).all().stream()
          .collect(Collectors.toMap(Twin::id, twin -> twin.text));
    }
  }

  private static void change(Random random, Map<Long, String> model) {
    Line line = Table.of(Line.class).find(random.nextInt(12)).orElseGet(Line::new);
    if (line.exists() && random.nextInt(5) == 0) {
      line.destroy();
      model.remove(line.id());
    } else {
      line.update(Map.of("text", "x".repeat(random.nextInt(1 << random.nextInt(15)))));
      model.put(line.id(), line.text);
    }
  }

  @Test
  void theFileHoldsTheLastSaveOrTheOneBeforeAndWorkGoesOnFromThere() throws IOException {
    Random random = new Random(Long.getLong("seed", 1));
    Path file = folder.resolve("store.mv");
    Map<Long, String> model = new HashMap<>();
    for (int session = 0; session < Integer.getInteger("sessions", 5); session++) {
      try (Store store = Store.open(file, Line.class)) {
        for (int step = 0; step < 16; step++) {
          Map<Long, String> before = new HashMap<>(model);
          crashes.clear();
          try (Patch watch = watchWrites(file)) {
            change(random, model);
          }
          assertThat(crashes).hasSizeGreaterThan(1);
          for (byte[] crash : crashes) {
            assertThat(read(crash)).as("session %d, step %d", session, step).isIn(before, model);
          }
        }
      }
      if (session % 4 != 3) {
        byte[] crash = crashes.get(random.nextInt(2));
        model = new HashMap<>(read(crash));
        Files.write(file, crash);
      }
    }
  }
}
