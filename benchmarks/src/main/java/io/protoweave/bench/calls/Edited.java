package io.protoweave.bench.calls;

import io.protoweave.bench.support.Jvms;
import io.protoweave.bench.support.Sources;
import java.io.IOException;
import java.net.URL;
import java.net.URLClassLoader;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.function.IntUnaryOperator;
import org.openjdk.jmh.annotations.Benchmark;
import org.openjdk.jmh.annotations.Param;
import org.openjdk.jmh.annotations.Setup;

/**
 * The same code in a class that was loaded with it, and in one that the {@code apply} command has
 * given it to.
 */
public class Edited extends Calls {
  /** Each class gives 14 for 2 in its new version, and 0 in its old one. */
  private static final String SOURCE =
      """
      abstract class Base implements java.util.function.IntUnaryOperator { int unit = 7; int inherited(int count) { return 0; } }
      class ChangedMethod extends Base { public int applyAsInt(int count) { return «0→count * unit»; } }
      class PrivateMethod extends Base { private int own = 7; «→private int price(int count) { return count * own; }»
        public int applyAsInt(int count) { return «0→price(count)»; } }
      class VirtualMethod extends Base { «→public int price(int count) { return count * unit; }»
        public int applyAsInt(int count) { return «0→price(count)»; } }
      class Overriding extends Base { «→int inherited(int count) { return count * unit; }»
        public int applyAsInt(int count) { return inherited(count); } }
      class StaticField extends Base { «→static int added = 7;» public int applyAsInt(int count) { return «0→count * added»; } }
      class InstanceField extends Base { «→int added = 7;» public int applyAsInt(int count) { return «0→count * added»; } }
      class NewObject extends Base { static Object kept; static class Item { «→int added = 7;» }
        public int applyAsInt(int count) { Item item = new Item(); kept = item; return «0→count * item.added»; } }
      class Constructor extends Base { static Object kept; static class Item { int size; Item() {} «→Item(int size) { this.size = size; }» }
        public int applyAsInt(int count) { Item item = new Item(«→7»); kept = item; return count * item.size; } }
      """;

  @Param({
    "ChangedMethod",
    "PrivateMethod",
    "VirtualMethod",
    "Overriding",
    "StaticField",
    "InstanceField",
    "NewObject",
    "Constructor"
  })
  public String edit = "";

  @Param({"loaded", "applied"})
  public String way = "";

  IntUnaryOperator price = any -> 0;

  @Setup
  public void load() throws IOException, ReflectiveOperationException {
    Path folder = Path.of(Jvms.entry("classes")).resolveSibling("edited");
    boolean isApplied = way.equals("applied");
    Path newClasses = Sources.compile(Files.createDirectories(folder), SOURCE, true);
    URL first = (isApplied ? Sources.compile(folder, SOURCE, false) : newClasses).toUri().toURL();
    var maker = new URLClassLoader(new URL[] {first}).loadClass(edit).getDeclaredConstructor();
    maker.setAccessible(true);
    price = (IntUnaryOperator) maker.newInstance();
    if (isApplied) {
      expect(0, 0, price);
      Jvms.output(
          Jvms.command(
              "java", "-jar", Jvms.ownAgent(), "apply", ProcessHandle.current().pid(), newClasses));
    }
    expect(14, 0, price);
  }

  @Benchmark
  public int call() {
    return price.applyAsInt(count);
  }
}
