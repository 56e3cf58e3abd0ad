package com.acme.mixins;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import com.acme.support.Java;
import com.acme.support.Project;
import io.protoweave.Attribute;
import io.protoweave.mixins.Model;
import io.protoweave.mixins.Persistence;
import io.protoweave.mixins.Store;
import io.protoweave.mixins.StoreException;
import io.protoweave.mixins.Table;
import java.io.BufferedReader;
import java.io.IOException;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardCopyOption;
import java.util.Arrays;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.TreeMap;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import org.h2.mvstore.MVMap;
import org.h2.mvstore.MVStore;
import org.h2.mvstore.type.StringDataType;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.condition.EnabledOnOs;
import org.junit.jupiter.api.condition.OS;
import org.junit.jupiter.api.io.TempDir;

/** What happens to the file under crashes, damage and rivals. */
class StoreFileIT {
  static class Line implements Persistence {
    @Attribute private String text = "";
  }

  @Persistence.Name("Line")
  static class Twin implements Persistence {
    @Attribute private String text = "";
  }

  /**
   * Creates, updates and destroys until it is killed, and prints each step once it has returned.
   */
  static class Writer {
    public static void main(String[] args) {
      try (Store store = Store.open(Path.of(args[0]), Line.class)) {
        while (!System.out.checkError()) {
          Line line = Table.of(Line.class).create(Map.of("text", "created"));
          System.out.println(line.id() + " created");
          line.update(Map.of("text", "updated"));
          System.out.println(line.id() + " updated");
          if (line.id() % 3 == 0) {
            line.destroy();
            System.out.println(line.id() + " destroyed");
          }
        }
      }
    }
  }

  private final Table<Line> lines = Table.of(Line.class);
  private Path file;
  private Path copy;

  @BeforeEach
  void chooseFiles(@TempDir Path folder) {
    file = folder.resolve("store.mv");
    copy = folder.resolve("copy.mv");
  }

  private static Map<Long, String> read(Path path) {
    try (Store store = Store.open(path, Twin.class)) {
      return Table.of(Twin.class).all().stream()
          .collect(Collectors.toMap(Model::id, twin -> twin.text));
    }
  }

  /** Returns the bytes that a crash would have left, before the store is closed. */
  private byte[] fill(int count) throws IOException {
    try (Store store = Store.open(file, Line.class)) {
      IntStream.range(0, count).forEach(i -> lines.create(Map.of("text", "line " + i)));
      return Files.readAllBytes(file);
    }
  }

  private void assertRefused(byte[] bytes, String cause) throws IOException {
    Files.write(copy, bytes);
    assertThatThrownBy(() -> read(copy))
        .isInstanceOf(StoreException.class)
        .hasMessageContainingAll(copy.toString(), cause);
    assertThat(copy).hasBinaryContent(bytes);
  }

  private ProcessBuilder writer() {
    return Project.program(
        Writer.class,
        List.of("-XX:TieredStopAtLevel=1", Project.WITH_AGENT),
        Project.libraries("protoweave-mixins|jackson-.*|h2-mvstore"),
        file);
  }

  @Test
  void everyAnsweredSaveAndDestroySurvivesAKill() throws IOException {
    for (int steps : new int[] {40, 300}) {
      TreeMap<Long, String> answered = new TreeMap<>();
      Path log = file.resolveSibling("log");
      Process process = writer().redirectError(log.toFile()).start();
      try (BufferedReader out = process.inputReader()) {
        int count = 0;
        for (String line = out.readLine(); line != null; line = out.readLine()) {
          answered.put(Long.valueOf(line.split(" ", 2)[0]), line.split(" ", 2)[1]);
          if (++count == steps) {
            assertThatThrownBy(() -> read(file))
                .isInstanceOf(StoreException.class)
                .hasMessageContaining("locked");
            process.toHandle().destroyForcibly();
          }
        }
        assertThat(count).as(Files.readString(log)).isGreaterThanOrEqualTo(steps);
      } finally {
        process.destroyForcibly().onExit().join();
      }
      // The next round must recover from the kill too, so the file itself stays unopened.
      Map<Long, String> found = read(Files.copy(file, copy, StandardCopyOption.REPLACE_EXISTING));
      // One more step may have been written and not answered.
      Map.Entry<Long, String> last = answered.pollLastEntry();
      List<String> order = List.of("created", "updated", "destroyed");
      int reached = order.indexOf(found.getOrDefault(last.getKey(), "destroyed"));
      assertThat(reached - order.indexOf(last.getValue())).isBetween(0, 1);
      answered.forEach(
          (id, step) ->
              assertThat(found.getOrDefault(id, "destroyed")).as("%d", id).isEqualTo(step));
    }
  }

  @Test
  @EnabledOnOs(OS.LINUX)
  void aWriteThatFindsNoRoomFailsAndLosesNoEarlierOne() {
    ProcessBuilder limited = writer();
    limited.command().addAll(0, List.of("bash", "-c", "ulimit -f 50; exec \"$@\"", "bash"));
    Java run = Java.run(limited);
    assertThat(run.err()).contains("StoreException: Cannot", file.toString());
    assertThat(run.out()).contains("2 updated");
    assertThat(read(file)).containsEntry(1L, "updated").containsEntry(2L, "updated");
  }

  @Test
  void theFileIsWholeAfterEveryRandomWrite() throws IOException {
    Random random = new Random(1);
    Map<Long, String> model = new HashMap<>();
    for (int session = 0; session < 3; session++) {
      try (Store store = Store.open(file, Line.class)) {
        for (int step = 0; step < 100; step++) {
          Line line = lines.find(random.nextInt(60)).orElseGet(Line::new);
          if (line.exists() && random.nextInt(4) == 0) {
            line.destroy();
            model.remove(line.id());
          } else {
            line.update(Map.of("text", "x".repeat(random.nextInt(1 << random.nextInt(15)))));
            model.put(line.id(), line.text);
          }
          assertThat(read(Files.copy(file, copy, StandardCopyOption.REPLACE_EXISTING)))
              .isEqualTo(model);
        }
      }
    }
  }

  @Test
  void aSecondOpenInThisJvmIsRefusedAndKeepsTheLockAgainstOthers() {
    try (Store store = Store.open(file, Line.class)) {
      assertThatThrownBy(() -> read(file.resolveSibling("./store.mv")))
          .hasMessageContaining("locked");
      Java rival = Java.run(writer());
      assertThat(rival.err()).contains("StoreException", "locked");
      assertThat(rival.out()).isEmpty();
      assertThat(lines.create(Map.of()).id()).isEqualTo(1);
    }
  }

  @Test
  void aFileThatIsNoStoreIsRefused() throws IOException {
    assertRefused("name,email\n".getBytes(StandardCharsets.UTF_8), "no Protoweave store");
    assertRefused(new byte[20_000], "no Protoweave store");
    try (MVStore foreign = MVStore.open(file.toString())) {
      foreign.openMap("theirs").put(1, 2);
    }
    assertRefused(Files.readAllBytes(file), "no Protoweave store");
    assertThatThrownBy(() -> read(file.getParent())).hasMessageContaining("folder");
    assertThatThrownBy(() -> read(file.resolve("beneath.mv")))
        .hasMessageContaining("folder cannot be made");
  }

  @Test
  void aNewerFormatIsRefused() throws IOException {
    fill(1);
    try (MVStore store = MVStore.open(file.toString())) {
      MVMap.Builder<String, String> texts =
          new MVMap.Builder<String, String>()
              .keyType(StringDataType.INSTANCE)
              .valueType(StringDataType.INSTANCE);
      assertThat(store.openMap("protoweave", texts).put("format", "2")).isEqualTo("1");
    }
    assertRefused(Files.readAllBytes(file), "format 2");
  }

  @Test
  void aChangedLetterIsFound() throws IOException {
    fill(3);
    String bytes = Files.readString(file, StandardCharsets.ISO_8859_1);
    assertThat(bytes).contains("{\"attributes\":{\"text\":\"line 2\"}}");
    assertRefused(
        bytes.replace("line 2", "line 7").getBytes(StandardCharsets.ISO_8859_1), "checksum");
  }

  @Test
  void aFileThatIsCutShortIsNotTakenForAnOlderOne() throws IOException {
    byte[] crashed = fill(4);
    for (byte[] whole : List.of(crashed, Files.readAllBytes(file))) {
      assertThat(read(Files.write(copy, whole))).hasSize(4);
      for (int length = whole.length - 1; length > 0; length -= 2047) {
        assertRefused(Arrays.copyOf(whole, length), "damaged");
      }
    }
  }

  @Test
  void randomDamageIsRefusedOrHarmless() throws IOException {
    fill(120);
    byte[] whole = Files.readAllBytes(file);
    Map<Long, String> expected = read(file);
    Random random = new Random(1);
    int refused = 0;
    for (int round = 0; round < 150; round++) {
      byte[] bytes = whole.clone();
      for (int hit = 0; hit < 4; hit++) {
        bytes[random.nextInt(bytes.length / 4096) * 4096 + random.nextInt(1500)] ^=
            (byte) (1 << random.nextInt(8));
      }
      try {
        assertThat(read(Files.write(copy, bytes))).isEqualTo(expected);
      } catch (StoreException e) {
        assertThat(copy).hasBinaryContent(bytes);
        refused++;
      }
    }
    assertThat(refused).isBetween(10, 149);
  }

  @Test
  void spaceIsReused() throws IOException {
    fill(800);
    assertThat(Files.size(file)).as("each commit writes at least 4 KB").isLessThan(800 * 1024);
  }
}
