package com.acme.mixins;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import com.fasterxml.jackson.annotation.JsonRawValue;
import io.protoweave.Attribute;
import io.protoweave.Proto;
import io.protoweave.WeaveException;
import io.protoweave.mixins.Binder;
import io.protoweave.mixins.Model;
import io.protoweave.mixins.Persistence;
import io.protoweave.mixins.Store;
import io.protoweave.mixins.StoreException;
import io.protoweave.mixins.Table;
import java.io.IOException;
import java.io.InputStream;
import java.io.ObjectInputStream;
import java.io.Serializable;
import java.math.BigInteger;
import java.nio.file.FileSystem;
import java.nio.file.FileSystems;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.stream.Stream;
import org.jsoup.nodes.Element;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.condition.DisabledOnOs;
import org.junit.jupiter.api.condition.OS;
import org.junit.jupiter.api.io.TempDir;

/** A save that returns gives a record that can be read, from the file that was named. */
class ReadableRecordsIT {
  static class Member implements Persistence {
    @Attribute private String name = "";

    @Attribute(check = "isEmail")
    private String email = "";

    private static boolean isEmail(String text) {
      return text.contains("@");
    }
  }

  @Persistence.Name("Member")
  static class StricterMember implements Persistence {
    @Attribute(check = "requireLong")
    private String name = "";

    private static void requireLong(String text) {
      if (text.length() < 4) {
        throw new IllegalArgumentException("too short");
      }
    }
  }

  static class Members implements Binder<StricterMember> {}

  static class Quota implements Persistence {
    @Attribute(check = "fits")
    private int used;

    @Attribute private int limit = 10;

    private boolean fits(int value) {
      return value <= limit;
    }
  }

  static class Ticket implements Model {
    @Attribute(check = "isNext")
    private int step;

    private boolean isNext(int value) {
      return value == step + 1;
    }
  }

  static class Link {
    Link next;
  }

  static class Chain implements Persistence {
    @Attribute private Link head;
  }

  static class Secret implements Proto {
    @Attribute(hidden = true)
    private String word = "";
  }

  static class Raw {
    @JsonRawValue String json;
  }

  static class Oddities implements Persistence {
    @Attribute private BigInteger number;
    @Attribute private Map<String, Integer> counts;
    @Attribute private Secret secret;
    @Attribute private Raw raw;
  }

  /** Its sample was written with the default serialVersionUID. */
  static class Badge implements Model, Serializable {
    @Attribute(hidden = true, getPrefix = "")
    private String pin = "";
  }

  @TempDir Path folder;
  private Path file;

  @BeforeEach
  void chooseFile() {
    file = folder.resolve("store.mv");
  }

  private static Chain chain(int depth) {
    Chain chain = new Chain();
    for (int i = 0; i < depth; i++) {
      Link link = new Link();
      link.next = chain.head;
      chain.head = link;
    }
    return chain;
  }

  private static List<Long> storedDepths() {
    return Table.of(Chain.class).all().stream()
        .map(chain -> Stream.iterate(chain.head, link -> link != null, link -> link.next).count())
        .toList();
  }

  @Test
  void aFileThatRelease010WroteAndCouldNotReadOpens() throws IOException {
    try (InputStream sample = getClass().getResourceAsStream("unreadable-in-0.1.0.mv")) {
      Files.copy(sample, file);
    }
    try (Store store = Store.open(file, Member.class, Quota.class, Chain.class)) {
      assertThat(Table.of(Member.class).all())
          .map(member -> member.name + ":" + member.email)
          .containsExactly("Ann:", "Bob:bob@example.com");
      assertThat(Table.of(Quota.class).all())
          .map(quota -> quota.used + "/" + quota.limit)
          .containsExactly("50/100");
      assertThat(storedDepths()).containsExactly(1L, 999L, 1000L);
    }
  }

  @Test
  void aModelThatRelease010SerialisedKeepsItsIdAndHiddenAttribute() throws Exception {
    try (ObjectInputStream sample =
        new ObjectInputStream(getClass().getResourceAsStream("model-0.1.0.ser"))) {
      Badge badge = (Badge) sample.readObject();
      assertThat(badge.id()).isEqualTo(1);
      assertThat(badge.pin).isEqualTo("4711");
    }
  }

  @Test
  void aRecordThatANewerCheckRefusesIsFoundAndCanBeMended() {
    try (Store store = Store.open(file, Member.class)) {
      List.of("Ann", "Robert").forEach(name -> Table.of(Member.class).create(Map.of("name", name)));
      assertThat(Table.of(Member.class).findAllBy("email", "")).hasSize(2);
      assertThatThrownBy(() -> Table.of(Member.class).create(Map.of("email", "none")))
          .isInstanceOf(WeaveException.class);
    }
    try (Store store = Store.open(file, StricterMember.class)) {
      Members members = new Members();
      Element list = new Element("ul");
      members.bindAll(StricterMember.class, list, "<li>${name}</li>");
      assertThat(list.children().eachText()).containsExactly("Ann", "Robert");
      StricterMember ann = Table.of(StricterMember.class).first().orElseThrow();
      assertThatThrownBy(() -> ann.update(Map.of("name", "An"))).hasMessage("too short");
      ann.update(Map.of("name", "Anna"));
      assertThat(list.children().eachText()).containsExactly("Anna", "Robert");
      members.unbind();
    }
  }

  @Test
  void aValueThatOnlyASeriesOfChangesCanReachIsFound() {
    Ticket ticket = Table.of(Ticket.class).create(Map.of("step", 1));
    ticket.update(Map.of("step", 2));
    assertThat(Table.of(Ticket.class).find(ticket.id()).orElseThrow().step).isEqualTo(2);
  }

  @Test
  void aValueNearTheLimitOfNestingIsReadBackOrRefusedAtTheSave() {
    try (Store store = Store.open(file, Chain.class)) {
      chain(999).save();
      chain(1000).save();
      for (int depth : List.of(1010, 50_000)) {
        assertThatThrownBy(chain(depth)::save)
            .isInstanceOf(StoreException.class)
            .hasMessageContaining("Chain.head");
      }
    }
    try (Store store = Store.open(file, Chain.class)) {
      assertThat(storedDepths()).containsExactly(999L, 1000L);
    }
  }

  @Test
  void aLongNumberAndManyKeysOfOneHashAreReadBack() {
    BigInteger number = BigInteger.TEN.pow(1500);
    // Jackson hashes names with the multiplier 33, under which these two pairs are equal.
    List<String> keys = List.of("");
    for (int i = 0; i < 10; i++) {
      keys = keys.stream().flatMap(key -> Stream.of(key + "Ab", key + "BA")).toList();
    }
    Map<String, Integer> counts = new HashMap<>();
    keys.forEach(key -> counts.put(key, 1));
    try (Store store = Store.open(file, Oddities.class)) {
      Table.of(Oddities.class).create(Map.of("number", number, "counts", counts));
    }
    try (Store store = Store.open(file, Oddities.class)) {
      Oddities found = Table.of(Oddities.class).find(1).orElseThrow();
      assertThat(found.number).isEqualTo(number);
      assertThat(found.counts).isEqualTo(counts);
    }
  }

  @Test
  void aValueThatWouldLoseAPartOrBreakItsRecordIsRefused() {
    Secret secret = new Secret();
    secret.word = "lost";
    Raw raw = new Raw();
    raw.json = "{";
    try (Store store = Store.open(file, Oddities.class)) {
      Map.of("secret", secret, "raw", raw)
          .forEach(
              (name, value) ->
                  assertThatThrownBy(() -> Table.of(Oddities.class).create(Map.of(name, value)))
                      .isInstanceOf(StoreException.class)
                      .hasMessageContaining("Oddities." + name));
    }
    try (Store store = Store.open(file, Oddities.class)) {
      assertThat(Table.of(Oddities.class).count()).isZero();
    }
  }

  private List<Path> allFiles() throws IOException {
    try (Stream<Path> files = Files.walk(folder)) {
      return files.sorted().toList();
    }
  }

  private void assertRefused(Path path, String cause) throws IOException {
    List<Path> before = allFiles();
    assertThatThrownBy(() -> Store.open(path, Member.class).close())
        .isInstanceOf(StoreException.class)
        .hasMessageContaining(cause);
    assertThat(allFiles()).isEqualTo(before);
  }

  @Test
  void aPathInAnotherFileSystemIsRefused() throws IOException {
    try (FileSystem zip =
        FileSystems.newFileSystem(folder.resolve("a.zip"), Map.of("create", "true"))) {
      assertRefused(zip.getPath(file.toString()), "default file system");
    }
  }

  @Test
  @DisabledOnOs(OS.WINDOWS)
  void aBackslashIsRefusedWhereverItComesFromAndOtherOddNamesAreKept() throws IOException {
    Files.createDirectory(folder.resolve("a"));
    Path link =
        Files.createSymbolicLink(
            folder.resolve("link"), Files.createDirectory(folder.resolve("a\\b")));
    for (Path path :
        List.of(folder.resolve("a\\c.mv"), folder.resolve("new\\d/e.mv"), link.resolve("f.mv"))) {
      assertRefused(path, "backslash");
    }
    for (String name : List.of("memFS:x", "~", "nio:a;b c", "split:10:x.mv")) {
      Store.open(folder.resolve(name), Member.class).close();
      assertThat(folder.resolve(name)).isNotEmptyFile();
    }
  }
}
