package io.protoweave.agent.internal;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.InstanceOfAssertFactories.BYTE_ARRAY;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.zip.ZipEntry;
import java.util.zip.ZipOutputStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class JarSnapshotTest {
  @TempDir Path folder;

  @Test
  void theDecompilerIsLeftOutAndTheEntriesAroundItAreWhole() throws IOException {
    Path jar = folder.resolve("agent.jar");
    Random random = new Random(1);
    Map<String, byte[]> entries = new LinkedHashMap<>();
    try (ZipOutputStream zip = new ZipOutputStream(Files.newOutputStream(jar))) {
      for (String path : List.of("first", "META-INF/vineflower.jar", "last")) {
        byte[] content = new byte[20_000];
        random.nextBytes(content);
        entries.put(path, content);
        zip.putNextEntry(new ZipEntry(path));
        zip.write(content);
      }
    }
    JarSnapshot snapshot = JarSnapshot.of(jar.toFile());
    assertThat(snapshot.paths()).containsExactlyInAnyOrder("first", "last");
    assertThat(snapshot.read("first")).isEqualTo(entries.get("first"));
    assertThat(snapshot.read("last")).isEqualTo(entries.get("last"));
    assertThat(snapshot).extracting("jar").asInstanceOf(BYTE_ARRAY).hasSizeLessThan(41_000);
  }
}
