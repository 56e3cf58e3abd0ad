package io.protoweave.bench.programs;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Iterator;

/** Loads the classes that a file lists, without initialising them. */
public final class LoadLibraries {
  /** How many are loaded. */
  public static final int CLASSES = 10_000;

  private LoadLibraries() {}

  public static void main(String[] args) throws IOException {
    Iterator<String> names = Files.readAllLines(Path.of(args[0])).iterator();
    long start = System.nanoTime();
    for (int loaded = 0; loaded < CLASSES; ) {
      loaded += load(names.next());
    }
    Probe.print("time", Probe.millisSince(start));
  }

  private static int load(String name) {
    try {
      Class.forName(name, false, ClassLoader.getSystemClassLoader());
      return 1;
    } catch (ClassNotFoundException | LinkageError needsAnOptionalLibrary) {
      return 0;
    }
  }
}
