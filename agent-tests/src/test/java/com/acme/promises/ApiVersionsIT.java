package com.acme.promises;

import static org.assertj.core.api.Assertions.assertThat;

import com.acme.support.Java;
import com.acme.support.Javac;
import com.acme.support.Project;
import java.nio.file.Path;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** An api jar and an agent of different releases. The api jar on the class path is the one used. */
class ApiVersionsIT {
  private static final Path RELEASED = Project.TEST_CLASSES.resolve("released/0.1.0");

  /** Every operation that the api jar of 0.1.0 can send. This list never changes. */
  private static final String RELEASED_OPERATIONS =
      """
      Attributes.defaultOf Attributes.get Attributes.set Attributes.setDefault Attributes.state \
      Attributes.typesOf Classes.addSearchPath Classes.load Classes.loadMixin \
      Classes.lockSearchPaths Classes.state Creation.create Delegation.drop Delegation.isOwn \
      Delegation.localize Delegation.prototypeOf Instances.copy Instances.deepCopy \
      Instances.deepExtend Instances.extend Instances.intercept Instances.singleton \
      Introspection.can Introspection.describe Introspection.does Introspection.fulfils \
      Introspection.isa Introspection.nameOf Introspection.require Methods.async Methods.proxy \
      _state apply as bind deriver mixin reopen sender""";

  private static final String EVERY_OPERATION =
      """
      package shop;
      import io.protoweave.*;
      import java.lang.reflect.Field;
      import java.nio.file.Path;
      import java.util.*;
      import java.util.concurrent.CompletableFuture;
      import java.util.function.*;
      public class Main {
        public static class Shop implements Delegating {
          @Attribute private int rate = 10;
          @Attribute private List<String> tags = new ArrayList<>();
          public int price(int count) { return rate * count; }
        }
        public static class Discount extends Mixin<Shop> {
          public int price(int count) { return _super.price(count) - 1; }
        }
        public static class Till implements Singleton {}
        public static class Visits { int count; }
        public interface Priced { int price(int count); }
        public interface Closing { void shut(); }

        static final Set<String> sent = new TreeSet<>();

        static void show(String label, Object... values) { System.out.println(label + " " + Arrays.toString(values)); }
        static String refusal(Runnable action) {
          try { action.run(); return "allowed"; } catch (WeaveException e) { return "refused"; }
        }

        @SuppressWarnings("unchecked")
        static void recordOperations() throws Exception {
          Introspection.can(null, "connect");
          Field field = Class.forName("io.protoweave.Engine").getDeclaredField("agent");
          field.setAccessible(true);
          var agent = (BiFunction<String, Object, Object>) field.get(null);
          BiFunction<String, Object, Object> recorder = (name, args) -> { sent.add(name); return agent.apply(name, args); };
          field.set(null, recorder);
        }

        public static void main(String[] args) throws Exception {
          System.out.println(Path.of(Proto.class.getProtectionDomain().getCodeSource().getLocation().toURI()));
          recordOperations();
          Shop shop = new Shop();
          try (Patch p = Prototypes.reopen(Shop.class, Discount.class)) { show("reopen", shop.price(2)); }
          try (Patch p = Prototypes.reopen(Shop.class, "price", call -> call.proceed(3))) { show("reopen", shop.price(2)); }
          try (Patch p = Prototypes.mixin(shop, Discount.class)) { show("mixin", shop.price(2), new Shop().price(2)); }
          try (Patch p = Prototypes.mixin(shop, "price", call -> 7)) { show("mixin", shop.price(2)); }
          try (Patch p = Prototypes.apply(Discount.class)) { show("apply", shop.price(2), Introspection.does(shop, Discount.class)); }
          show("send", Prototypes.<Object>send(shop, "price", 2), Prototypes.as(shop, Priced.class).price(3));
          shop._state(Visits.class).count++;
          show("state", shop._state(Visits.class).count, Proto.class.getMethod("_state", Class.class).invoke(shop, Visits.class) == shop._state(Visits.class));

          Shop branch = Prototypes.derive(shop);
          branch.rate = 5;
          show("derive", Delegation.prototypeOf(branch).get() == shop, Delegation.isOwn(branch, "rate"));
          Delegation.drop(branch, "rate");
          Shop local = Delegation.localize(shop);
          local.tags.add("local");
          show("delegation", branch.rate, local.tags, shop.tags);

          Attributes.set(shop, "rate", 4);
          show("attributes", Attributes.<Object>get(shop, "rate"), Attributes.state(shop), Attributes.typesOf(Shop.class).keySet());
          try (Patch p = Attributes.setDefault(Shop.class, "rate", 8)) { show("default", Attributes.<Object>defaultOf(Shop.class, "rate"), new Shop().rate); }

          Shop made = Instances.of(Shop.class).state(Map.of("tags", List.of("new"))).values(Map.of("rate", 3)).strict().mixin(Discount.class).create();
          show("create", made.price(2), made.tags);
          try (Patch p = Instances.intercept(Shop.class, call -> shop)) { show("intercept", Instances.of(Shop.class).create() == shop); }
          show("singleton", Instances.singleton(Till.class) == Instances.singleton(Till.class));
          shop.tags = new ArrayList<>(List.of("tea"));
          show("copy", Instances.copy(shop).tags == shop.tags, Instances.deepCopy(shop).tags == shop.tags, Instances.deepCopy(shop).tags);
          Map<String, Object> more = Map.of("in", Map.of("b", 2));
          Supplier<Map<String, Object>> base = () -> new TreeMap<>(Map.of("in", new TreeMap<>(Map.of("a", 1))));
          show("extend", Instances.extend(base.get(), more), Instances.deepExtend(base.get(), more));

          show("methods", Methods.proxy(IntSupplier.class, shop, "price", 2).getAsInt(),
              Methods.pipeline(IntUnaryOperator.class, shop, "price", "price").applyAsInt(1),
              Methods.async(shop, "price", CompletableFuture.completedFuture(3)).get());

          Classes.state(Shop.class, Visits.class).count += 2;
          Classes.addSearchPath(Path.of(args[0]));
          Classes.lockSearchPaths();
          show("classes", Classes.state(Shop.class, Visits.class).count, Classes.load("shop.Extra").getName(),
              Classes.loadMixin("shop.Main$Discount").getSimpleName(), refusal(() -> Classes.addSearchPath(Path.of("."))));

          show("introspection", Introspection.can(shop, "price"), Introspection.isa(shop, Till.class), Introspection.fulfils(shop, Priced.class),
              refusal(() -> Introspection.require(shop, Closing.class)), Introspection.nameOf(shop).replaceAll("[0-9]+", "N"), Introspection.describe(shop).attributes());
          System.out.println(String.join(" ", sent));
        }
      }
      """;

  private static final String NEWER_FEATURES =
      """
      package shop;
      import io.protoweave.*;
      public class Main implements Proto {
        @Attribute private int rate = 10;
        @Created void open() { rate = 20; }
        static void attempt(Runnable action) {
          try { action.run(); System.out.println("allowed"); } catch (WeaveException e) { System.out.println(e.getMessage()); }
        }
        public static void main(String[] args) {
          System.out.println(Attributes.<Object>get(new Main(), "rate"));
          attempt(() -> Attributes.reset(new Main(), "rate"));
          attempt(() -> Instances.of(Main.class).create());
        }
      }
      """;

  private static final String NEWER_ADVICE =
      """
      package shop;
      import io.protoweave.*;
      public class Main implements Proto {
        static class Noting extends Mixin<Main> { @AfterThrowing("run") void note() {} }
        static class Inheriting extends Noting {}
        @With(Noting.class) static class Including extends Mixin<Main> {}
        void run() {}
        static void attempt(Runnable action) {
          try { action.run(); System.out.println("allowed"); } catch (WeaveException e) { System.out.println(e.getMessage().replace("\\n", "")); }
        }
        public static void main(String[] args) {
          attempt(() -> Prototypes.reopen(Main.class, Noting.class));
          attempt(() -> Prototypes.mixin(new Main(), Inheriting.class));
          attempt(() -> Prototypes.apply(Including.class));
          Prototypes.reopen(Main.class, "run", Invocation::method);
          attempt(new Main()::run);
        }
      }
      """;

  private static final String OWN_INVOCATION =
      """
      package shop;
      import io.protoweave.*;
      public class Main implements Invocation {
        public Object self() { return null; }
        public String name() { return "own"; }
        public Object[] args() { return new Object[0]; }
        public Object proceed() { return 7; }
        public Object proceed(Object... args) { return 8; }
        public static void main(String[] args) throws Throwable {
          Interceptor passing = call -> call.proceed();
          System.out.println(passing.intercept(new Main()));
        }
      }
      """;

  @TempDir Path folder;

  private Java run(Path agent, Path api, String program, String argument) {
    Path classes =
        Javac.compile(folder.resolve("classes"), List.of("-cp", api.toString()), program);
    return Java.run(
        "-javaagent:" + agent, "-cp", Project.classPath(api, classes), "shop.Main", argument);
  }

  @Test
  void everyOperationOfTheFirstReleasesApiWorksUnderTodaysAgent() {
    Path api = RELEASED.resolve("protoweave-api.jar");
    Path extra = Javac.compile(folder.resolve("extra"), "package shop; class Extra {}");

    Java run = run(Project.AGENT, api, EVERY_OPERATION, extra.toString());

    assertThat(run.lines())
        .containsExactly(
            api.toString(),
            "reopen [19]",
            "reopen [30]",
            "mixin [19, 20]",
            "mixin [7]",
            "apply [19, true]",
            "send [20, 30]",
            "state [1, true]",
            "derive [true, true]",
            "delegation [10, [local], []]",
            "attributes [4, {rate=4, tags=[]}, [rate, tags]]",
            "default [8, 8]",
            "create [5, [new]]",
            "intercept [true]",
            "singleton [true]",
            "copy [true, false, [tea]]",
            "extend [{in={b=2}}, {in={a=1, b=2}}]",
            "methods [8, 16, 12]",
            "classes [2, shop.Extra, Discount, refused]",
            "introspection [true, false, true, refused, Shop#N, {rate=int, tags=java.util.List}]",
            RELEASED_OPERATIONS);
    assertThat(run.err()).isEmpty();
  }

  @Test
  void whatTheFirstReleasesAgentCannotDoForTodaysApiIsRefusedByName() {
    Java run = run(RELEASED.resolve("protoweave-agent.jar"), Project.API, NEWER_FEATURES, "");

    String remedy = "  Use an agent that is at least as new as the api jar.";
    assertThat(run.lines())
        .containsExactly(
            "10",
            "This agent does not know the operation Attributes.reset.",
            remedy,
            "Creation.create needs a newer Protoweave agent: this api jar uses version 2 of their protocol, and the running agent has version 1.",
            remedy);
  }

  @Test
  void theFirstReleasesAgentIgnoresNeitherAfterThrowingNorAnInvocationsMethodSilently() {
    Java run = run(RELEASED.resolve("protoweave-agent.jar"), Project.API, NEWER_ADVICE, "");
    assertThat(run.lines())
        .hasSize(4)
        .allMatch(line -> line.contains("at least as new as the api jar"));
    assertThat(run.lines().subList(0, 3))
        .allMatch(line -> line.startsWith("@AfterThrowing on shop.Main$Noting.note needs a newer"));
    assertThat(run.lines().get(3)).startsWith("This Invocation of run does not give its method.");
    assertThat(run.err()).containsOnlyOnce("ignores @AfterThrowing in marked classes");
  }

  @Test
  void anInvocationThatWasWrittenForTheFirstReleaseStillCompilesAndRuns() {
    assertThat(run(Project.AGENT, Project.API, OWN_INVOCATION, "").lines()).containsExactly("7");
  }
}
