package com.acme.mixins;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatIllegalArgumentException;
import static org.assertj.core.api.Assertions.assertThatIllegalStateException;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import com.acme.support.Threads;
import io.protoweave.Attribute;
import io.protoweave.Attributes;
import io.protoweave.Delegating;
import io.protoweave.Patch;
import io.protoweave.Prototypes;
import io.protoweave.WeaveException;
import io.protoweave.mixins.Model;
import io.protoweave.mixins.Table;
import io.protoweave.mixins.Timestamps;
import java.io.ByteArrayInputStream;
import java.io.ByteArrayOutputStream;
import java.io.ObjectInputStream;
import java.io.ObjectOutputStream;
import java.io.Serializable;
import java.math.BigDecimal;
import java.time.Instant;
import java.util.ArrayList;
import java.util.Collections;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.TreeMap;
import java.util.UUID;
import java.util.concurrent.Executors;
import java.util.concurrent.atomic.AtomicInteger;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class ModelIT {
  static class Note implements Model, Serializable {
    private static final long serialVersionUID = 1;

    @Attribute private String text = "";

    @Attribute(check = "isRank")
    private int rank;

    @Attribute private List<String> tags = new ArrayList<>();

    @Attribute(hidden = true)
    private List<String> secrets = new ArrayList<>();

    @Attribute(readOnly = true)
    private String origin = "typed";

    @Attribute(privateAccess = true)
    private int edits;

    static boolean isRank(int rank) {
      return rank >= 0;
    }
  }

  static class Memo extends Note {
    private static final long serialVersionUID = 1;
  }

  static class Account implements Model, Delegating {
    @Attribute(hidden = true)
    private String pin = "0000";

    @Attribute(hidden = true, privateAccess = true)
    private int attempts;

    @Attribute(hidden = true, builder = "makeToken")
    private UUID token;

    public String getPin() {
      return "*".repeat(pin.length());
    }

    UUID makeToken() {
      return UUID.randomUUID();
    }
  }

  static class Folder implements Timestamps {
    @Attribute private String name = "";
  }

  static class Sheet implements Model {
    @Attribute private Long folderId;
    @Attribute private String title = "";
  }

  private final Table<Note> notes = Table.of(Note.class);

  @BeforeEach
  void empty() {
    notes.all().forEach(Model::destroy);
  }

  private Note create(String text, int rank) {
    return notes.create(Map.of("text", text, "rank", rank));
  }

  @Test
  void recordsAreCreatedUpdatedFoundAndDestroyed() {
    assertThat(notes.first()).isEmpty();
    Note tea = create("tea", 1);
    Note milk = new Note();
    assertThat(milk.exists()).isFalse();
    assertThatIllegalStateException().isThrownBy(milk::id).withMessageContaining("not been saved");
    milk.text = "milk";
    milk.save();
    tea.update(Map.of("rank", 5));
    assertThat(notes.count()).isEqualTo(2);
    assertThat(notes.all()).map(note -> note.text + note.rank).containsExactly("tea5", "milk0");
    assertThat(notes.first().orElseThrow().id()).isEqualTo(tea.id());
    assertThat(notes.find(milk.id()).orElseThrow().text).isEqualTo("milk");
    assertThat(notes.exists(tea.id())).isTrue();
    assertThat(tea.destroy()).isTrue();
    assertThat(tea.destroy()).isFalse();
    assertThat(notes.exists(tea.id())).isFalse();
    assertThat(notes.find(tea.id())).isEmpty();
    assertThat(notes.first().orElseThrow().text).isEqualTo("milk");
  }

  @Test
  void findingByAttributeComparesValuesAndRefusesWhatCanNeverMatch() {
    create("tea", 1);
    create("milk", 2);
    create("rice", 2).update(Collections.singletonMap("text", null));
    assertThat(notes.findBy("rank", 2L).orElseThrow().text).isEqualTo("milk");
    assertThat(notes.findAllBy("rank", new BigDecimal("2.0"))).hasSize(2);
    assertThat(notes.findAllBy("rank", 2.5)).isEmpty();
    assertThat(notes.findAllBy("text", null)).map(note -> note.rank).containsExactly(2);
    assertThat(notes.findBy("text", "Tea")).isEmpty();
    assertThatIllegalArgumentException()
        .isThrownBy(() -> notes.findBy("rank", "2"))
        .withMessageContaining("String");
    assertThatIllegalArgumentException()
        .isThrownBy(() -> notes.findBy("txt", "tea"))
        .withMessageContainingAll("\"txt\"", "text");
  }

  @Test
  void everyObjectIsADetachedDeepCopy() {
    Note note = new Note();
    note.tags.add("saved");
    note.secrets.add("saved");
    note.save();
    for (Note copy :
        List.of(
            note,
            notes.first().orElseThrow(),
            notes.all().get(0),
            notes.findBy("rank", 0).orElseThrow())) {
      copy.text = "unsaved";
      copy.tags.add("unsaved");
      copy.secrets.add("unsaved");
    }
    Note found = notes.find(note.id()).orElseThrow();
    assertThat(List.of(found.text, found.tags, found.secrets))
        .containsExactly("", List.of("saved"), List.of("saved"));
  }

  @Test
  void hiddenPrivateAndReadOnlyAttributesAreStored() {
    Note note = notes.create(Map.of("origin", "imported", "secrets", List.of("pin")));
    note.edits = 3;
    note.save();
    Note found = notes.first().orElseThrow();
    assertThat(List.of(found.origin, found.secrets, found.edits))
        .containsExactly("imported", List.of("pin"), 3);
    assertThat(Attributes.state(found)).doesNotContainKey("secrets");
  }

  @Test
  void aHiddenAttributeIsStoredAsItsClassReadsIt() {
    Account prototype = new Account();
    Account derived = Prototypes.derive(prototype);
    prototype.attempts = 2;
    try (Patch changed = Attributes.setDefault(Account.class, "pin", "1234")) {
      derived.save();
    }
    Account found = Table.of(Account.class).find(derived.id()).orElseThrow();
    assertThat(List.of(found.pin, found.attempts, found.token))
        .containsExactly("1234", 2, derived.token);
  }

  @Test
  void badValuesChangeNeitherTheObjectNorTheTable() {
    Note note = create("tea", 1);
    for (Map<String, Object> bad :
        List.<Map<String, Object>>of(
            Map.of("rank", -1), Map.of("rank", "x"), Map.of("rnak", 1), Map.of("origin", "x"))) {
      Map<String, Object> values = new LinkedHashMap<>(Map.of("text", "changed"));
      values.putAll(bad);
      assertThatThrownBy(() -> note.update(values))
          .hasMessageContaining(bad.keySet().iterator().next());
      assertThat(note.text).isEqualTo("tea");
    }
    assertThatThrownBy(() -> create("milk", -1)).isInstanceOf(WeaveException.class);
    assertThatIllegalArgumentException().isThrownBy(() -> notes.create(Map.of("txt", "milk")));
    assertThat(notes.all()).map(each -> each.text).containsExactly("tea");
  }

  @Test
  void idsAreNeverReusedAndADestroyedRecordStaysGone() {
    Note note = create("tea", 1);
    Note copy = notes.first().orElseThrow();
    note.destroy();
    assertThat(create("milk", 1).id()).isEqualTo(note.id() + 1);
    assertThat(copy.exists()).isFalse();
    assertThatIllegalStateException().isThrownBy(copy::save).withMessageContaining("destroyed");
  }

  @Test
  void aSubclassHasATableOfItsOwn() {
    Memo memo = Table.of(Memo.class).create(Map.of("text", "inherited"));
    assertThat(memo.id()).isEqualTo(1);
    assertThat(((Note) Table.of(Memo.class).first().orElseThrow()).text).isEqualTo("inherited");
    assertThat(notes.count()).isZero();
  }

  @Test
  void aSerialisedCopyIsStillTheSameRecord() throws Exception {
    ByteArrayOutputStream bytes = new ByteArrayOutputStream();
    try (ObjectOutputStream out = new ObjectOutputStream(bytes)) {
      out.writeObject(create("tea", 1));
    }
    Note revived =
        (Note) new ObjectInputStream(new ByteArrayInputStream(bytes.toByteArray())).readObject();
    revived.update(Map.of("rank", 2));
    assertThat(notes.all()).map(note -> note.text + note.rank).containsExactly("tea2");
  }

  @Test
  void timestampsTellTheFirstAndTheLatestSave() {
    Folder folder = new Folder();
    assertThat(folder.createdAt()).isEmpty();
    Instant start = Instant.now();
    folder.save();
    Instant created = folder.createdAt().orElseThrow();
    assertThat(created).isBetween(start, Instant.now());
    assertThat(folder.updatedAt()).contains(created);
    while (!Instant.now().isAfter(created)) {
      Thread.onSpinWait();
    }
    folder.save();
    Folder found = Table.of(Folder.class).find(folder.id()).orElseThrow();
    assertThat(found.createdAt()).contains(created);
    assertThat(found.updatedAt().orElseThrow())
        .isAfter(created)
        .isEqualTo(folder.updatedAt().orElseThrow());
  }

  @Test
  void recordsBelongToOneAndHaveMany() {
    Folder work = Table.of(Folder.class).create(Map.of("name", "work"));
    Folder home = Table.of(Folder.class).create(Map.of("name", "home"));
    Table<Sheet> sheets = Table.of(Sheet.class);
    Sheet plan = sheets.create(Map.of("title", "plan", "folderId", work.id()));
    sheets.create(Map.of("title", "list", "folderId", home.id()));
    sheets.create(Map.of("title", "report", "folderId", work.id()));
    assertThat(work.hasMany(Sheet.class, "folderId"))
        .map(sheet -> sheet.title)
        .containsExactly("plan", "report");
    assertThat(plan.belongsTo(Folder.class, "folderId").orElseThrow().name).isEqualTo("work");
    assertThat(new Sheet().belongsTo(Folder.class, "folderId")).isEmpty();
    assertThat(new Folder().hasMany(Sheet.class, "folderId")).isEmpty();
    assertThatIllegalArgumentException()
        .isThrownBy(() -> work.hasMany(Sheet.class, "title"))
        .withMessageContaining("long");
    work.destroy();
    assertThat(plan.belongsTo(Folder.class, "folderId")).isEmpty();
  }

  @Test
  void threadsGetDistinctIdsAndNeverSeeHalfASave() throws Exception {
    long shared = create("0", 0).id();
    AtomicInteger next = new AtomicInteger();
    List<List<Long>> ids =
        Threads.race(
            4,
            () -> {
              List<Long> own = new ArrayList<>();
              for (int i = 0; i < 300; i++) {
                int number = next.incrementAndGet();
                own.add(create("own", number).id());
                Note copy = notes.find(shared).orElseThrow();
                assertThat(copy.text).isEqualTo("" + copy.rank);
                copy.update(Map.of("text", "" + number, "rank", number));
              }
              return own;
            });
    assertThat(ids.stream().flatMap(List::stream).distinct()).hasSize(1200);
    assertThat(notes.all()).map(Model::id).hasSize(1201).isSorted();
  }

  @Test
  void threadsThatShareOneObjectCreateAndDestroyItOnce() throws Exception {
    for (int round = 0; round < 30; round++) {
      Note note = new Note();
      Threads.race(4, Executors.callable(note::save));
      assertThat(notes.count()).isEqualTo(1);
      assertThat(Threads.race(4, note::destroy)).containsOnlyOnce(true);
    }
  }

  @ParameterizedTest
  @ValueSource(longs = {1, 2, 3})
  void randomChangesThroughStaleCopiesMatchAMap(long seed) {
    Random random = new Random(seed);
    TreeMap<Long, Integer> model = new TreeMap<>();
    List<Note> copies = new ArrayList<>(List.of(create("", 0)));
    long lastId = copies.get(0).id();
    model.put(lastId, 0);
    for (int step = 0; step < 300; step++) {
      Note copy = copies.get(random.nextInt(copies.size()));
      int rank = random.nextInt(4);
      switch (random.nextInt(5)) {
        case 0 -> {
          copies.add(create("", rank));
          model.put(++lastId, rank);
        }
        case 1 -> assertThat(copy.destroy()).isEqualTo(model.remove(copy.id()) != null);
        case 2 -> notes.find(copy.id()).ifPresent(copies::add);
        case 3 -> copy.rank = rank;
        default -> {
          if (model.replace(copy.id(), copy.rank) == null) {
            assertThatIllegalStateException().isThrownBy(copy::save);
          } else {
            copy.save();
          }
        }
      }
      assertThat(notes.all())
          .map(note -> Map.entry(note.id(), note.rank))
          .containsExactlyElementsOf(model.entrySet());
      assertThat(notes.findAllBy("rank", rank))
          .hasSize(Collections.frequency(model.values(), rank));
      assertThat(notes.count()).isEqualTo(model.size());
    }
  }

  static class Secretive implements Model {
    @Attribute(hidden = true, privateAccess = true, builder = "makePin")
    private String pin;

    String makePin() {
      return UUID.randomUUID().toString();
    }
  }

  @Test
  void aHiddenPrivateLazyAttributeIsStoredToo() {
    Secretive record = new Secretive();
    record.save();
    assertThat(Table.of(Secretive.class).find(record.id()).orElseThrow().pin).isEqualTo(record.pin);
  }
}
