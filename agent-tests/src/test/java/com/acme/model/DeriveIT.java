package com.acme.model;

import static com.acme.support.Refusals.assertRefused;
import static com.acme.support.Refusals.assertUnweavable;
import static io.protoweave.Prototypes.derive;
import static org.assertj.core.api.Assertions.assertThat;

import com.acme.support.Garbage;
import com.acme.support.Serial;
import com.acme.support.Threads;
import com.fasterxml.jackson.databind.ObjectMapper;
import com.google.gson.Gson;
import io.protoweave.Adds;
import io.protoweave.Delegating;
import io.protoweave.Delegation;
import io.protoweave.Instances;
import io.protoweave.Mixin;
import io.protoweave.Patch;
import io.protoweave.Proto;
import io.protoweave.Prototypes;
import io.protoweave.Shadow;
import io.protoweave.Singleton;
import java.io.Serializable;
import java.lang.ref.WeakReference;
import java.lang.reflect.Field;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.function.IntSupplier;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;

class DeriveIT {
  static class Settings implements Delegating, Serializable, Cloneable {
    private static final long serialVersionUID = 1L;
    static int constructed;
    final String id;
    private int timeout = 30;
    private volatile long limit = 1L << 40;
    private String host = "main";
    private Settings peer;

    Settings(String id) {
      this.id = id;
      constructed++;
    }

    public int getTimeout() {
      return timeout;
    }

    void setTimeout(int timeout) {
      this.timeout = timeout;
    }

    public String getHost() {
      return host;
    }

    String describe() {
      return host + ":" + timeout;
    }

    IntSupplier later() {
      return () -> timeout;
    }

    int count() {
      return _state(AtomicInteger.class).incrementAndGet();
    }

    class Inner {
      int doubled() {
        return timeout *= 2;
      }
    }

    @Override
    public Settings clone() throws CloneNotSupportedException {
      return (Settings) super.clone();
    }
  }

  static class Regional extends Settings {
    private static final long serialVersionUID = 1L;
    private double rate = 1.5;

    Regional() {
      super("regional");
    }
  }

  private final Settings defaults = new Settings("defaults");

  @Test
  void aDerivedObjectIsOfTheSameClassAndRunsNoConstructor() {
    Regional prototype = new Regional();
    int before = Settings.constructed;
    Settings child = derive((Settings) prototype);
    assertThat(child).isExactlyInstanceOf(Regional.class).isNotSameAs(prototype);
    assertThat(Settings.constructed).isEqualTo(before);
    assertThat(child.id).isEqualTo("regional");
    prototype.rate = 2.5;
    prototype.setTimeout(4);
    assertThat(((Regional) child).rate).isEqualTo(2.5);
    assertThat(child.getTimeout()).isEqualTo(4);
  }

  @Test
  void fieldsReadThroughLiveAndDownAChainUntilTheyAreWritten() {
    Settings tenant = derive(defaults);
    Settings user = derive(tenant);
    defaults.timeout = 10;
    defaults.limit = 7;
    assertThat(user.describe()).isEqualTo("main:10");
    assertThat(user.limit).isEqualTo(7);
    tenant.timeout++;
    defaults.timeout = 99;
    defaults.host = "other";
    assertThat(List.of(defaults.describe(), tenant.describe(), user.describe()))
        .containsExactly("other:99", "other:11", "other:11");
  }

  @Test
  void writingNullOrTheSameValueCounts() {
    Settings child = derive(defaults);
    child.host = null;
    child.setTimeout(30);
    defaults.host = "other";
    defaults.setTimeout(5);
    assertThat(child.describe()).isEqualTo("null:30");
  }

  static class Slower extends Mixin<Settings> {
    @Shadow int timeout;

    public String describe() {
      return "was " + timeout++;
    }
  }

  @Test
  void lambdasInnerClassesAndShadowsReadThroughToo() {
    Settings child = derive(defaults);
    IntSupplier later = child.later();
    defaults.setTimeout(4);
    assertThat(later.getAsInt()).isEqualTo(4);
    assertThat(derive(child).new Inner().doubled()).isEqualTo(8);
    try (Patch patch = Prototypes.reopen(Settings.class, Slower.class)) {
      assertThat(child.describe()).isEqualTo("was 4");
    }
    assertThat(List.of(child.getTimeout(), defaults.getTimeout())).containsExactly(5, 4);
  }

  @Test
  void aFieldCanBeAskedAboutAndDropped() {
    Settings child = derive(defaults);
    assertThat(Delegation.prototypeOf(child)).containsSame(defaults);
    assertThat(Delegation.prototypeOf(defaults)).isEmpty();
    assertThat(Delegation.isOwn(child, "timeout")).isFalse();
    assertThat(Delegation.isOwn(child, "id")).isTrue();
    assertThat(Delegation.isOwn(defaults, "timeout")).isTrue();
    child.setTimeout(1);
    assertThat(Delegation.isOwn(child, "timeout")).isTrue();
    Delegation.drop(child, "timeout");
    defaults.setTimeout(2);
    assertThat(child.getTimeout()).isEqualTo(2);
    assertRefused(() -> Delegation.drop(child, "id"), "Settings.id", "final");
    assertRefused(() -> Delegation.drop(defaults, "host"), "Settings.host", "has none");
    assertRefused(() -> Delegation.isOwn(child, "timeuot"), "Settings", "Did you mean timeout?");
    assertRefused(() -> derive(null), "prototype is null");
  }

  static class Counting extends Mixin<Settings> {
    int calls;

    public String describe() {
      return _super.describe() + " #" + ++calls + " of " + self.getTimeout();
    }

    @Adds
    public int extra() {
      return self.getTimeout() + 1;
    }
  }

  @Test
  void thePrototypesOwnLayersApplyLiveWithTheChildAsSelf() {
    Settings child = derive(derive(defaults));
    child.setTimeout(5);
    try (Patch own = Prototypes.mixin(child, "describe", call -> "[" + call.proceed() + "]")) {
      try (Patch inherited = Prototypes.mixin(defaults, Counting.class)) {
        assertThat(defaults.describe()).isEqualTo("main:30 #1 of 30");
        assertThat(child.describe()).isEqualTo("[main:5 #1 of 5]");
        assertThat(child.describe()).isEqualTo("[main:5 #2 of 5]");
        assertThat(Prototypes.<Integer>send(derive(child), "extra")).isEqualTo(6);
        assertThat(new Settings("other").describe()).isEqualTo("main:30");
      }
      assertThat(child.describe()).isEqualTo("[main:5]");
      assertThat(defaults.describe()).isEqualTo("main:30");
      assertRefused(() -> Prototypes.send(child, "extra"), "no method named");
    }
  }

  interface Named {
    default String name() {
      return "plain";
    }
  }

  static class Heir implements Named, Delegating {}

  @Test
  void aPrototypesLayerOnAnInheritedMethodAppliesToo() {
    Heir prototype = new Heir();
    Heir child = derive(prototype);
    try (Patch patch = Prototypes.mixin(prototype, "name", call -> "layered")) {
      assertThat(child.name()).isEqualTo("layered");
      assertThat(new Heir().name()).isEqualTo("plain");
    }
    assertThat(child.name()).isEqualTo("plain");
  }

  @Test
  void anInheritedLayersStateIsMadeOnceUnderARace() throws Exception {
    try (Patch patch = Prototypes.mixin(defaults, Counting.class)) {
      for (int round = 0; round < 50; round++) {
        Settings child = derive(defaults);
        Threads.race(
            4,
            () -> {
              Prototypes.send(child, "extra");
              synchronized (child) {
                return child.describe();
              }
            });
        assertThat(child.describe()).contains("#5");
      }
    }
  }

  @Test
  void stateStartsAfresh() {
    defaults.count();
    assertThat(derive(defaults).count()).isEqualTo(1);
    assertThat(defaults.count()).isEqualTo(2);
  }

  @Test
  void writesToDifferentFieldsFromSeveralThreadsAreAllKept() throws Exception {
    List<Settings> children = Stream.generate(() -> derive(defaults)).limit(100_000).toList();
    AtomicInteger roles = new AtomicInteger();
    Threads.race(
        2,
        () -> {
          children.forEach(
              roles.getAndIncrement() == 0
                  ? child -> child.timeout = 1
                  : child -> child.host = "own");
          return null;
        });
    assertThat(children).allMatch(child -> child.describe().equals("own:1"));
  }

  @Test
  void aPrototypeDoesNotKeepItsChildrenAlive() {
    try (Patch patch = Prototypes.mixin(defaults, Counting.class)) {
      Settings child = derive(defaults);
      child.describe();
      WeakReference<Settings> weak = new WeakReference<>(child);
      child = null;
      assertThat(Garbage.isCollected(weak)).isTrue();
    }
  }

  @Test
  void aChainTenThousandDeepIsReadLayeredCopiedAndSerialised() throws Exception {
    Settings last = defaults;
    for (int i = 0; i < 10_000; i++) {
      last = derive(last);
    }
    defaults.host = "far";
    try (Patch patch = Prototypes.mixin(defaults, "getTimeout", call -> -1)) {
      assertThat(last.getTimeout()).isEqualTo(-1);
    }
    assertThat(List.of(last, Instances.deepCopy(last), Serial.roundTrip(last)))
        .allMatch(each -> each.describe().equals("far:30"));
  }

  @Test
  void serialisationWritesInheritedValuesAndStateAndKeepsCycles() throws Exception {
    Regional prototype = new Regional();
    Regional child = derive(prototype);
    ((Settings) child).peer = child;
    child.count();
    prototype.setTimeout(8);
    prototype.rate = 9;
    Regional read = Serial.roundTrip(child);
    assertThat(read.getTimeout()).isEqualTo(8);
    assertThat(read.rate).isEqualTo(9);
    assertThat(((Settings) read).peer).isSameAs(read);
    assertThat(read.count()).isEqualTo(2);
    assertThat(Delegation.prototypeOf(read)).isEmpty();
    assertThat(Delegation.isOwn(child, "timeout")).isFalse();
  }

  static class Replacing implements Delegating, Serializable {
    private static final long serialVersionUID = 1L;
    private int value;

    protected Object writeReplace() {
      return this;
    }
  }

  static class ReplacingHeir extends Replacing {
    private static final long serialVersionUID = 1L;
  }

  @Test
  void aClassesOwnWriteReplaceLosesNoInheritedValue() throws Exception {
    for (Replacing prototype : List.of(new Replacing(), new ReplacingHeir())) {
      Replacing child = derive(prototype);
      prototype.value = 3;
      assertThat(Serial.roundTrip(child).value).isEqualTo(3);
    }
  }

  @Test
  void gettersAreLiveForJacksonWhileReflectionSeesTheMomentOfDerivation() throws Exception {
    defaults.setTimeout(1);
    Settings child = derive(derive(defaults));
    defaults.setTimeout(2);
    assertThat(new ObjectMapper().convertValue(child, Map.class))
        .isEqualTo(Map.of("timeout", 2, "host", "main"));
    assertThat(Settings.class.getDeclaredField("timeout").getInt(child)).isEqualTo(1);
    assertThat(new Gson().toJson(child)).contains("\"timeout\":1").doesNotContain("protoweave");
    assertThat(new Gson().toJson(Instances.copy(child))).contains("\"timeout\":2");
  }

  @Test
  void aCloneHasTheSamePrototype() throws Exception {
    Settings child = derive(defaults);
    child.host = "own";
    try (Patch patch = Prototypes.mixin(defaults, Counting.class)) {
      child.describe();
      Settings clone = child.clone();
      defaults.setTimeout(3);
      assertThat(clone.describe()).isEqualTo("own:3 #2 of 3");
      assertThat(child.describe()).isEqualTo("own:3 #2 of 3");
    }
  }

  static class Open implements Delegating {
    int exposed;
  }

  static class Plain {
    private int hidden;
  }

  static class OnPlain extends Plain implements Delegating {}

  static class Lonely implements Delegating, Singleton {}

  enum Mode implements Delegating {
    ONLY
  }

  @Test
  void fieldsThatCouldNotReadThroughAreRefused() {
    assertUnweavable(() -> new Open(), "Open.exposed is not private", "private or final");
    assertUnweavable(() -> new OnPlain(), "Plain.hidden", "implement Delegating");
    assertUnweavable(() -> derive(Mode.ONLY), "Mode", "no other object");
    assertRefused(() -> derive(new Lonely()), "Lonely", "no other object");
  }

  @Test
  void otherMarkedClassesGainNothingForIt() {
    class Marked implements Proto {
      private int value;
    }
    assertThat(Marked.class.getDeclaredFields())
        .extracting(Field::getName)
        .noneMatch(name -> name.contains("prototype") || name.contains("inherits"));
  }

  @Test
  void randomWritesAndDropsAgreeWithAModel() {
    for (int seed = 0; seed < 30; seed++) {
      Random random = new Random(seed);
      List<Settings> objects = new ArrayList<>(List.of(new Settings("root")));
      List<Integer> parents = new ArrayList<>(List.of(-1));
      Map<Integer, Integer> own = new HashMap<>(Map.of(0, 30));
      for (int step = 0; step < 200; step++) {
        int at = random.nextInt(objects.size());
        int action = random.nextInt(3);
        if (action == 0) {
          objects.add(
              random.nextBoolean()
                  ? derive(objects.get(at))
                  : Delegation.localize(objects.get(at)));
          parents.add(at);
        } else if (action == 1 || at == 0) {
          objects.get(at).setTimeout(step);
          own.put(at, step);
        } else {
          Delegation.drop(objects.get(at), "timeout");
          own.remove(at);
        }
        int asked = random.nextInt(objects.size());
        int owner = asked;
        while (!own.containsKey(owner)) {
          owner = parents.get(owner);
        }
        assertThat(objects.get(asked).getTimeout()).as("seed %d", seed).isEqualTo(own.get(owner));
      }
    }
  }

  static class Numbered implements Delegating {
    private int next;

    Numbered(int next) {
      this.next = next;
    }

    Numbered(Numbered parent) {
      this(parent.next++);
    }
  }

  @Test
  void aWriteToAnotherObjectBeforeTheConstructorCallCounts() {
    Numbered parent = derive(new Numbered(0));
    assertThat(List.of(new Numbered(parent).next, new Numbered(parent).next)).containsExactly(0, 1);
  }
}
