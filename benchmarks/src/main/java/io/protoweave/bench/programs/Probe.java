package io.protoweave.bench.programs;

import java.io.IOException;
import java.lang.management.ManagementFactory;
import java.nio.file.Files;
import java.nio.file.Path;

/** Reads this JVM's use of memory. */
final class Probe {
  private Probe() {}

  static void print(String name, double value) {
    System.out.println(name + " " + value);
  }

  static double millisSince(long nanos) {
    return (System.nanoTime() - nanos) / 1e6;
  }

  /** Needs Linux. */
  static void printResident() throws IOException {
    for (String line : Files.readAllLines(Path.of("/proc/self/status"))) {
      if (line.startsWith("VmRSS:")) {
        print(
            "resident",
            Long.parseLong(line.substring("VmRSS:".length(), line.length() - "kB".length()).strip())
                / 1024.0);
      }
    }
  }

  /** Returns the live heap and metaspace, in megabytes. */
  static double live() {
    return (liveHeap() + metaspace()) / 1048576.0;
  }

  static long liveHeap() {
    System.gc();
    return ManagementFactory.getMemoryMXBean().getHeapMemoryUsage().getUsed();
  }

  static long metaspace() {
    return ManagementFactory.getMemoryPoolMXBeans().stream()
        .filter(pool -> pool.getName().equals("Metaspace"))
        .mapToLong(pool -> pool.getUsage().getUsed())
        .sum();
  }
}
