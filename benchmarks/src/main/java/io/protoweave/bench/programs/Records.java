package io.protoweave.bench.programs;

import io.protoweave.Attribute;
import io.protoweave.mixins.Binder;
import io.protoweave.mixins.Persistence;
import io.protoweave.mixins.Store;
import io.protoweave.mixins.Table;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Map;
import java.util.Random;
import org.jsoup.nodes.Element;

/** Measures saving, loading, binding and finding. Its arguments are a folder and a count. */
public final class Records {
  private static final int WARM_UP = 5_000;
  private static final int FINDS = 200_000;

  private Records() {}

  static class Entry implements Persistence {
    @Attribute private String name = "";
    @Attribute private int number;
  }

  static class Listing implements Binder<Entry> {}

  public static void main(String[] args) throws IOException {
    Path file = Path.of(args[0], "records.mv");
    // Without a warm-up, compilation would weigh on the smaller count and flatter the ratio.
    measure(file, WARM_UP);
    measure(file, Integer.parseInt(args[1])).forEach(Probe::print);
  }

  private static Map<String, Double> measure(Path file, int count) throws IOException {
    Files.deleteIfExists(file);
    Table<Entry> entries = Table.of(Entry.class);
    long start = System.nanoTime();
    try (Store store = Store.open(file, Entry.class)) {
      for (int i = 1; i <= count; i++) {
        entries.create(Map.of("name", "Entry " + i, "number", i));
      }
    }
    double save = Probe.millisSince(start);
    start = System.nanoTime();
    try (Store store = Store.open(file, Entry.class)) {
      check(entries.all().get(count - 1).name.equals("Entry " + count));
      double load = Probe.millisSince(start);
      return Map.of("save", save, "load", load, "bind", bind(count), "find", find(entries, count));
    } finally {
      Files.delete(file);
    }
  }

  private static double bind(int count) {
    Element host = new Element("ul");
    Listing listing = new Listing();
    long start = System.nanoTime();
    listing.bindAll(Entry.class, host, "<li data-id='${id}'><b>${name}</b> ${number}</li>");
    double time = Probe.millisSince(start);
    check(host.childrenSize() == count);
    listing.unbind();
    return time;
  }

  private static double find(Table<Entry> entries, int count) {
    Random random = new Random(1);
    long start = System.nanoTime();
    for (int i = 0; i < FINDS; i++) {
      int id = 1 + random.nextInt(count);
      check(entries.find(id).orElseThrow().number == id);
    }
    return Probe.millisSince(start);
  }

  private static void check(boolean right) {
    if (!right) {
      throw new IllegalStateException("wrong records");
    }
  }
}
