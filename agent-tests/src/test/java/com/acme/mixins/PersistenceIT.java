package com.acme.mixins;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatIllegalArgumentException;
import static org.assertj.core.api.Assertions.assertThatIllegalStateException;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import com.acme.support.Threads;
import io.protoweave.Attribute;
import io.protoweave.Attributes;
import io.protoweave.mixins.Binder;
import io.protoweave.mixins.Persistence;
import io.protoweave.mixins.Store;
import io.protoweave.mixins.StoreException;
import io.protoweave.mixins.Table;
import io.protoweave.mixins.Timestamps;
import java.io.IOException;
import java.io.InputStream;
import java.math.BigDecimal;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Instant;
import java.time.ZonedDateTime;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import org.jsoup.nodes.Element;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class PersistenceIT {
  enum Size {
    SMALL,
    LARGE
  }

  record Point(int x, int y) {}

  static class Address {
    private String street = "";

    public String getLabel() {
      return "at " + street;
    }
  }

  static class Flat extends Address {}

  static class Parcel implements Persistence, Timestamps {
    @Attribute private String label = "";
    @Attribute private long weight;
    @Attribute private double ratio;
    @Attribute private BigDecimal price;
    @Attribute private Size size;
    @Attribute private ZonedDateTime sent;
    @Attribute private Set<String> tags;
    @Attribute private Map<Long, List<Point>> routes;
    @Attribute private byte[] photo;
    @Attribute private Address address;
    @Attribute private Object anything;

    @Attribute(hidden = true)
    private String pin;
  }

  @Persistence.Name("Parcel")
  static class Later implements Persistence {
    @Attribute private String label = "";
    @Attribute private String carrier = "post";
  }

  @Persistence.Name("Parcel")
  static class Retyped implements Persistence {
    @Attribute private int ratio;
  }

  static class Depot implements Persistence {
    @Attribute private String name = "";
  }

  static class Depots implements Binder<Depot> {}

  private static final Map<String, Object> VALUES =
      Map.ofEntries(
          Map.entry("label", "\"<b>\\ ${x}\n名前 🙂"),
          Map.entry("weight", Long.MAX_VALUE),
          Map.entry("ratio", 0.1),
          Map.entry("price", new BigDecimal("12345678901234567890.10")),
          Map.entry("size", Size.LARGE),
          Map.entry(
              "sent", ZonedDateTime.parse("2020-06-01T10:15:30.123456789+02:00[Europe/Paris]")),
          Map.entry("tags", new LinkedHashSet<>(List.of("z", "a"))),
          Map.entry("routes", Map.of(7L, List.of(new Point(1, 2)))),
          Map.entry("photo", new byte[] {0, -1}),
          Map.entry("anything", List.of(true, "x")),
          Map.entry("pin", "1234"));

  private final Table<Parcel> parcels = Table.of(Parcel.class);
  private final Table<Depot> depots = Table.of(Depot.class);
  private Path file;

  @BeforeEach
  void chooseFile(@TempDir Path folder) {
    file = folder.resolve("new folder/store.mv");
  }

  private static void assertHasAllValues(Parcel parcel) {
    VALUES.forEach(
        (name, value) ->
            assertThat(Attributes.<Object>get(parcel, name)).as(name).isEqualTo(value));
    assertThat(parcel.tags).containsExactly("z", "a");
    assertThat(parcel.sent.getZone().getId()).isEqualTo("Europe/Paris");
  }

  @Test
  void valuesTimesAndIdsSurviveReopening() {
    Parcel saved;
    try (Store store = Store.open(file, Parcel.class, Depot.class)) {
      saved = parcels.create(VALUES);
      saved.address = new Address();
      saved.address.street = "Main Street \ud800";
      saved.save();
      parcels.create(Map.of()).destroy();
      depots.create(Map.of("name", "north"));
    }
    try (Store store = Store.open(file, Parcel.class)) {
      Parcel found = parcels.find(1).orElseThrow();
      assertHasAllValues(found);
      assertThat(found.address.getLabel()).isEqualTo("at Main Street \ud800");
      assertThat(List.of(found.createdAt(), found.updatedAt()))
          .containsExactly(saved.createdAt(), saved.updatedAt());
      assertThat(parcels.count()).isEqualTo(1);
      assertThat(parcels.create(Map.of()).id()).isEqualTo(3);
    }
    try (Store store = Store.open(file, Depot.class)) {
      assertThat(depots.all()).map(depot -> depot.name).containsExactly("north");
    }
  }

  @Test
  void theStoredSampleOfFormatOneOpens() throws IOException {
    Files.createDirectories(file.getParent());
    try (InputStream sample = getClass().getResourceAsStream("format-1.mv")) {
      Files.copy(sample, file);
    }
    try (Store store = Store.open(file, Parcel.class, Depot.class)) {
      Parcel parcel = parcels.find(1).orElseThrow();
      assertHasAllValues(parcel);
      assertThat(parcel.createdAt()).isPresent();
      assertThat(depots.all()).map(depot -> depot.name).containsExactly("north");
      assertThat(parcels.count()).isEqualTo(1);
      assertThat(parcels.create(Map.of()).id()).isEqualTo(3);
    }
  }

  @Test
  void attributesThatTheClassNoLongerKnowsAreKeptAndNewOnesHaveTheirDefaults() {
    Optional<Instant> created;
    try (Store store = Store.open(file, Parcel.class)) {
      created = parcels.create(VALUES).createdAt();
    }
    try (Store store = Store.open(file, Later.class)) {
      Later later = Table.of(Later.class).findBy("carrier", "post").orElseThrow();
      assertThat(later.label).isEqualTo(VALUES.get("label"));
      later.update(Map.of("carrier", "courier"));
    }
    try (Store store = Store.open(file, Parcel.class)) {
      assertHasAllValues(parcels.first().orElseThrow());
      assertThat(parcels.first().orElseThrow().createdAt()).isEqualTo(created);
      parcels.first().orElseThrow().save();
    }
    try (Store store = Store.open(file, Later.class)) {
      assertThat(Table.of(Later.class).first().orElseThrow().carrier).isEqualTo("courier");
    }
  }

  @Test
  void aStoredValueThatNoLongerFitsIsAnErrorAndTheFileStays() throws IOException {
    try (Store store = Store.open(file, Parcel.class)) {
      parcels.create(VALUES);
    }
    byte[] before = Files.readAllBytes(file);
    assertThatThrownBy(() -> Store.open(file, Retyped.class))
        .isInstanceOf(StoreException.class)
        .hasMessageContaining("ratio of Parcel 1");
    assertThat(file).hasBinaryContent(before);
  }

  @Test
  void aValueThatWouldComeBackDifferentIsRefused() {
    try (Store store = Store.open(file, Parcel.class)) {
      for (Map<String, Object> values :
          List.<Map<String, Object>>of(
              Map.of("anything", 5L),
              Map.of("anything", List.of(new Point(1, 2))),
              Map.of("anything", Set.of("a")),
              Map.of("anything", Optional.of(1)),
              Map.of("address", new Flat()))) {
        assertThatThrownBy(() -> parcels.create(values), "%s", values)
            .isInstanceOf(StoreException.class)
            .hasMessageContaining("Parcel." + values.keySet().iterator().next());
      }
      assertThat(parcels.count()).isZero();
      assertThat(parcels.create(Map.of("ratio", Double.NaN)).id()).isEqualTo(1);
    }
  }

  @Test
  void withoutAnOpenStoreNothingIsSavedToMemoryAlone() {
    Store store = Store.open(file, Depot.class);
    Depot depot = depots.create(Map.of());
    store.close();
    store.close();
    for (Runnable use :
        List.<Runnable>of(
            depot::save, depot::destroy, new Depot()::save, depots::count, depots::all)) {
      assertThatIllegalStateException()
          .isThrownBy(use::run)
          .withMessageContaining("Store.open(file, Depot.class)");
    }
  }

  @Test
  void aCopyFromOneFileCannotOverwriteARecordOfAnother() {
    Depot stale;
    try (Store store = Store.open(file, Depot.class)) {
      stale = depots.create(Map.of("name", "north"));
    }
    try (Store store = Store.open(file.resolveSibling("other.mv"), Depot.class)) {
      depots.create(Map.of("name", "south"));
      assertThatIllegalStateException()
          .isThrownBy(stale::save)
          .withMessageContaining("another store");
      assertThatIllegalStateException().isThrownBy(stale::destroy);
      assertThat(depots.all()).map(depot -> depot.name).containsExactly("south");
    }
    try (Store store = Store.open(file, Depot.class)) {
      stale.update(Map.of("name", "east"));
      assertThat(depots.all()).map(depot -> depot.name).containsExactly("east");
    }
  }

  @Test
  void aClassIsInOneStoreAndANameBelongsToOneClass() {
    assertThatIllegalArgumentException()
        .isThrownBy(() -> Store.open(file, Parcel.class, Later.class))
        .withMessageContaining("\"Parcel\"");
    assertThat(file).doesNotExist();
    try (Store store = Store.open(file, Depot.class)) {
      assertThatIllegalStateException()
          .isThrownBy(() -> Store.open(file.resolveSibling("other.mv"), Depot.class))
          .withMessageContaining("open store");
    }
  }

  @Test
  void aBinderShowsTheStoreThatIsOpenNow() {
    Element host = new Element("ul");
    Depots binder = new Depots();
    try (Store store = Store.open(file, Depot.class)) {
      depots.create(Map.of("name", "north"));
      binder.bindAll(Depot.class, host, "<li>${name}</li>");
      assertThat(host.text()).isEqualTo("north");
    }
    try (Store store = Store.open(file.resolveSibling("other.mv"), Depot.class)) {
      assertThat(host.children()).isEmpty();
    } finally {
      binder.unbind();
    }
  }

  @Test
  void threadsSaveAtOnceAndAnInterruptedOneDoesNotBreakTheFile() throws Exception {
    try (Store store = Store.open(file, Depot.class, Parcel.class)) {
      assertThat(
              Threads.race(
                  4,
                  () -> {
                    Thread.currentThread().interrupt();
                    for (int i = 0; i < 25; i++) {
                      depots.create(Map.of());
                      parcels.create(Map.of());
                    }
                    return Thread.interrupted();
                  }))
          .containsOnly(true);
    }
    try (Store store = Store.open(file, Depot.class, Parcel.class)) {
      assertThat(List.of(depots.count(), parcels.count())).containsOnly(100);
    }
  }
}
