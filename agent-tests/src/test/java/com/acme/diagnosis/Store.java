package com.acme.diagnosis;

import static org.assertj.core.api.Assertions.assertThat;

import com.acme.support.Javac;
import com.acme.support.Project;
import com.acme.support.Service;
import com.acme.support.Zips;
import java.nio.file.Path;
import java.util.List;
import java.util.stream.Collectors;
import java.util.stream.IntStream;

/** The sources of the service that the tests look into. */
final class Store {
  private static final String SHOP =
      """
      package shop;
      import java.util.*;
      public class Shop extends Base implements Priced {
        static final Shop OPEN = new Shop();
        private int unit = 10;
        protected final Map<String, List<? extends Number>> stock = new HashMap<>();
        public int price(int count) { return count * unit; }
        public String price(String item, long count) { return item + count; }
        static long tax(long net) { return net / 5; }
        private void note(String text) {}
        synchronized <T extends Comparable<T>> List<T> sorted(T first, int[]... rest) throws java.io.IOException { return null; }
        int drain(List<String> items) { int size = items.size(); items.clear(); return size; }
        int check(int count, List<String> notes) {
          if (count < 0) {
            try { Integer.parseInt("x"); } catch (RuntimeException e) { throw new SoldOut(count, e); }
          }
          return count;
        }
        int length(String text) { return text.length(); }
        void pause(int millis) throws Exception { Thread.sleep(millis); }
        int depth(int n) { if (n == 0) throw new IllegalStateException("bottom"); return depth(n - 1) + 1; }
        int factorial(int n) { return n <= 1 ? 1 : n * factorial(n - 1); }
        int sum(int n) { return n == 0 ? 0 : n + sum(n - 1); }
        int endless(int n) { return endless(n + 1) + 1; }
        Object echo(Object value) { return value; }
      }
      class Base { private long opened; String name() { return this instanceof Shop ? "shop" : "base"; }
        void close() { throw new IllegalStateException(name()); }
        static int version() { return 7; } }
      interface Priced { int price(int count); }
      class Branch extends Shop {}
      class Idle { static { Calls.touched++; } static int work(int n) { return n; } static native void raw(); }
      class Unused {}
      class SoldOut extends RuntimeException {
        final int count;
        SoldOut(int count, Throwable cause) { super("sold\\nout", cause); this.count = count; }
      }
      enum Level { HIGH; static { Calls.touched++; } }
      @java.lang.annotation.Retention(java.lang.annotation.RetentionPolicy.RUNTIME)
      @interface Rated { Level value(); }
      class Account implements io.protoweave.Proto {
        @Rated(Level.HIGH) String user = "ann";
        @io.protoweave.Attribute(hidden = true) private String password = "secret";
        public void setPassword(String value) { password = value; }
        public String toString() { Calls.touched++; return password; }
        public int hashCode() { return Calls.touched++; }
      }
      """;

  private static final String CALLS =
      """
      package shop;
      import java.util.*;
      import java.lang.ref.WeakReference;
      public class Calls {
        static final Shop SHOP = Shop.OPEN;
        static int touched;
        static final List<Object> KEPT = new ArrayList<>();
        static Object load() throws Exception {
          KEPT.add(new Branch());
          KEPT.add(new Wide());
          KEPT.add(new Account());
          KEPT.add((Priced) count -> 1);
          KEPT.add(java.lang.reflect.Proxy.newProxyInstance(Shop.class.getClassLoader(), new Class<?>[] {Priced.class}, (p, m, a) -> 1));
          KEPT.add(Class.forName("shop.Idle", false, Shop.class.getClassLoader()));
          for (String name : List.of("left", "right")) {
            var url = java.nio.file.Path.of(System.getProperty("plugin")).toUri().toURL();
            PLUGINS.add((java.util.function.IntSupplier) new java.net.URLClassLoader(name, new java.net.URL[] {url}, null)
                .loadClass("plug.Plugin").getConstructor().newInstance());
          }
          return "loaded";
        }
        static final List<java.util.function.IntSupplier> PLUGINS = new ArrayList<>();
        static Object plugins() { return PLUGINS.get(0).getAsInt() + PLUGINS.get(1).getAsInt(); }
        static Object touched() { return touched; }
        static Object price() { return SHOP.price(2); }
        static Object overloads() { return SHOP.price("t\\u00e9a\\u001b[2J\\n", 3) + SHOP.price(2) == null; }
        static Object kinds() throws Exception {
          var note = Shop.class.getDeclaredMethod("note", String.class);
          note.setAccessible(true);
          note.invoke(SHOP, "hi");
          return Shop.tax(100) + new Base().name() + SHOP.name() + Shop.version();
        }
        static Object drain() { return SHOP.drain(new ArrayList<>(List.of("a", "b"))); }
        static Object pauses() throws Exception { SHOP.pause(0); SHOP.pause(301); return "done"; }
        static Object factorial() { return SHOP.factorial(3); }
        static Object deepSum() { return SHOP.sum(4000); }
        static Object shortSum() { return SHOP.sum(0); }
        static Object endless() { try { return SHOP.endless(0); } catch (StackOverflowError e) { return "overflow"; } }
        static Object failures() {
          var text = new java.io.StringWriter();
          for (Runnable call : List.<Runnable>of(
              () -> SHOP.check(1, null), () -> SHOP.check(-1, List.of("n")), () -> SHOP.length(null), () -> SHOP.depth(2),
              () -> new Base().close(), () -> SHOP.close())) {
            try { call.run(); } catch (RuntimeException e) { e.printStackTrace(new java.io.PrintWriter(text, true)); }
          }
          return text.toString().replaceAll("\\\\R", "|");
        }
        static Object rareFailure() {
          List<String> notes = new ArrayList<>();
          for (int i = 0; ; i++) {
            try { SHOP.check(i % 50_000 == 49_999 ? -1 : 1, notes); } catch (SoldOut e) { return "failed"; }
          }
        }
        static Object flood() { long sum = 0; for (int i = 0; i < 20_000; i++) sum += SHOP.price(1); return sum; }
        static Object account() { Account account = new Account(); SHOP.echo(account); account.setPassword("secret"); return touched; }
        static Object isCollected() {
          Object value = new int[] {1};
          var reference = new WeakReference<>(SHOP.echo(value));
          value = null;
          System.gc();
          return reference.get() == null;
        }
        static Object decimal() { return SHOP.echo(new UUID(1, 2)) == null || new UUID(3, 4).toString().isEmpty(); }
        static Object watchThreads() {
          return Thread.getAllStackTraces().keySet().stream().filter(t -> t.getName().equals("protoweave-watch")).count();
        }
      }
      """;

  private static final String PLUGIN =
      "package plug; public class Plugin implements java.util.function.IntSupplier {"
          + " public int getAsInt() { return getClass().getClassLoader().getName().length(); } }";

  private Store() {}

  /** Starts the service from a Spring Boot fat jar, without the agent. */
  static Service open(Path folder) throws Exception {
    String wide =
        IntStream.range(0, 101)
            .mapToObj(i -> "void m" + i + "() {}")
            .collect(Collectors.joining(" ", "class Wide {", "}"));
    Path classes =
        Javac.compile(folder.resolve("app"), List.of("-g"), Service.DRIVER, SHOP + wide, CALLS);
    Path jar = Zips.fatJar(folder.resolve("shop.jar"), "Driver", classes, Project.API);
    Path plugin = Javac.compile(folder.resolve("plugin"), PLUGIN);
    Service service = new Service(folder, "-Dplugin=" + plugin, "-jar", jar.toString());
    assertThat(service.call("shop.Calls.load")).isEqualTo("loaded");
    return service;
  }
}
