package com.acme.runtime;

import static com.acme.support.Refusals.assertRefused;
import static org.assertj.core.api.Assertions.assertThat;

import com.acme.support.Trace;
import io.protoweave.Interceptor;
import io.protoweave.Mixin;
import io.protoweave.Patch;
import io.protoweave.Proto;
import io.protoweave.Prototypes;
import io.protoweave.Reopens;
import io.protoweave.Shadow;
import io.protoweave.Static;
import java.util.ArrayList;
import java.util.List;
import java.util.function.Supplier;
import org.junit.jupiter.api.Test;

class ReopenIT {
  static class Stall {
    private static String currency = "EUR";
    private int rate = 2;

    protected String owner() {
      return "ann";
    }

    private String secret() {
      return "hush";
    }
  }

  static class Shop extends Stall implements Proto {
    public int price(int count) {
      return count * 10 + fee();
    }

    private int fee() {
      return 1;
    }

    final String name() {
      return "shop";
    }

    static String motto(String word) {
      return "buy " + word;
    }

    String ownerViaSuper() {
      return super.owner();
    }
  }

  static class Outlet extends Shop {
    @Override
    public int price(int count) {
      return super.price(count) + 1000;
    }
  }

  static class Kiosk extends Shop {}

  public static class Discount extends Mixin<Shop> {
    @Shadow int rate;

    public int price(int count) {
      return this._super.price(count) - rate;
    }

    public String name() {
      return this._super() + " (sale)";
    }
  }

  static class Doubling extends Mixin<Shop> {
    public int price(int count) {
      return 2 * this.<Integer>_super(count);
    }
  }

  private final Shop shop = new Shop();

  @Test
  void aPatchReachesExistingObjectsAndSubclassesUntilItIsClosed() {
    Outlet outlet = new Outlet();
    Patch sale = Prototypes.reopen(Shop.class, Discount.class);
    assertThat(List.of(shop.price(1), outlet.price(1), new Kiosk().price(1)))
        .containsExactly(9, 1009, 9);
    assertThat(shop.name()).isEqualTo("shop (sale)");
    sale.close();
    sale.close();
    assertThat(List.of(shop.price(1), outlet.price(1))).containsExactly(11, 1011);
  }

  @Test
  void theSameMixinTwiceIsTwoLayersAndUndoWorksInAnyOrder() {
    Patch first = Prototypes.reopen(Shop.class, Discount.class);
    Patch middle = Prototypes.reopen(Shop.class, Doubling.class);
    Patch last = Prototypes.reopen(Shop.class, Discount.class);
    assertThat(shop.price(1)).isEqualTo((11 - 2) * 2 - 2);
    middle.close();
    assertThat(shop.price(1)).isEqualTo(11 - 2 - 2);
    first.close();
    assertThat(shop.price(1)).isEqualTo(11 - 2);
    last.close();
    assertThat(shop.price(1)).isEqualTo(11);
  }

  @Test
  void theLastListedMixinIsOnTop() {
    try (Patch patch = Prototypes.reopen(Shop.class, Discount.class, Doubling.class)) {
      assertThat(shop.price(1)).isEqualTo((11 - 2) * 2);
    }
  }

  @Test
  void aLayerSeesTheSuperclassAsItIsAtTheMomentOfTheCall() {
    try (Patch upper = Prototypes.reopen(Kiosk.class, Doubling.class)) {
      assertThat(List.of(new Kiosk().price(1), shop.price(1))).containsExactly(22, 11);
      try (Patch lower = Prototypes.reopen(Shop.class, Discount.class)) {
        assertThat(new Kiosk().price(1)).isEqualTo(18);
      }
    }
  }

  abstract static class Insider extends Mixin<Shop> {
    @Shadow static String currency;
    @Shadow int rate;

    @Shadow
    abstract String secret();

    @Shadow
    private String owner() {
      throw new AssertionError();
    }

    @Shadow
    private static native String motto(String word);

    public int fee() {
      return rate++;
    }

    public String name() {
      Supplier<String> reference = this::owner;
      return secret() + reference.get() + currency + motto("x");
    }
  }

  @Test
  void privateMethodsAreOverriddenAndShadowsReachPrivateInheritedAndStaticMembers() {
    try (Patch patch = Prototypes.reopen(Shop.class, Insider.class)) {
      assertThat(List.of(shop.price(0), shop.price(0))).containsExactly(2, 3);
      assertThat(shop.name()).isEqualTo("hushannEURbuy x");
    }
    assertThat(((Stall) shop).rate).isEqualTo(4);
  }

  static class Mottos extends Mixin<Shop> {
    private int calls;

    @Static
    public String motto(String word) {
      String typed = _super.motto(word.isEmpty() ? "none" : word);
      return typed + "/" + _super(word + "!") + "/" + ++calls;
    }
  }

  static class PlainStatic extends Mixin<Shop> {
    @Static
    public static String motto(String word) {
      return "static " + word;
    }
  }

  @Test
  void aStaticMethodIsOverriddenAndItsStateBelongsToTheLayer() {
    try (Patch patch = Prototypes.reopen(Shop.class, Mottos.class)) {
      Shop.motto("");
      assertThat(Shop.motto("x")).isEqualTo("buy x/buy x!/2");
    }
    try (Patch patch = Prototypes.reopen(Shop.class, PlainStatic.class);
        Patch around =
            Prototypes.reopen(Shop.class, "motto", call -> call.self() + " " + call.proceed())) {
      assertThat(Shop.motto("x")).isEqualTo("null static x");
    }
    assertThat(Shop.motto("x")).isEqualTo("buy x");
  }

  static class Inherited extends Mixin<Shop> {
    public String owner() {
      return _super.owner() + " & co";
    }

    @Override
    public String toString() {
      return "a " + _super.name();
    }

    @Override
    public int hashCode() {
      return 42;
    }

    @Override
    public boolean equals(Object other) {
      return other instanceof Shop;
    }
  }

  @Test
  void aPatchCoversInheritedMethodsForItsClassAlone() {
    try (Patch patch = Prototypes.reopen(Shop.class, Inherited.class)) {
      assertThat(shop.owner()).isEqualTo("ann & co");
      assertThat(shop).hasToString("a shop").isEqualTo(new Kiosk());
      assertThat(shop.hashCode()).isEqualTo(42);
      assertThat(new Stall().owner()).isEqualTo("ann");
      assertThat(shop.ownerViaSuper()).isEqualTo("ann");
    }
    assertThat(shop.owner()).isEqualTo("ann");
    assertThat(shop.hashCode()).isEqualTo(System.identityHashCode(shop));
  }

  @Test
  void anInterceptorIsAroundAdviceWithTheSameWildcard() {
    Interceptor log =
        call -> {
          Trace.add(call.name());
          return call.proceed();
        };
    try (Patch patch = Prototypes.reopen(Shop.class, "*", log)) {
      assertThat(Trace.of(() -> Trace.add(shop.price(1) + shop.name() + shop.owner())))
          .containsExactly("price", "name", "11shopann");
    }
  }

  @Test
  void proceedWidensNewArgumentsAndRefusesOthers() {
    try (Patch patch = Prototypes.reopen(Shop.class, "price", call -> call.proceed((short) 3))) {
      assertThat(shop.price(1)).isEqualTo(31);
    }
    try (Patch patch = Prototypes.reopen(Shop.class, "price", call -> call.proceed("3"))) {
      assertRefused(() -> shop.price(1), "proceed(String) does not fit", "Shop.price(int)");
    }
    try (Patch patch =
        Prototypes.reopen(Shop.class, "motto", call -> call.proceed((Object[]) null))) {
      assertThat(Shop.motto("x")).isEqualTo("buy null");
    }
  }

  static class Till implements Proto {
    int total() {
      return 5;
    }
  }

  @Reopens("com.acme.runtime.ReopenIT$Till")
  static class Rounding extends Mixin<Object> {
    public int total() {
      return this.<Integer>_super() + 5;
    }
  }

  @Test
  void applyPutsEachMixinOnItsOwnTarget() {
    try (Patch patch = Prototypes.apply(Doubling.class, Rounding.class)) {
      assertThat(List.of(shop.price(1), new Till().total())).containsExactly(22, 10);
    }
    assertThat(List.of(shop.price(1), new Till().total())).containsExactly(11, 5);
  }

  static class Box<T> implements Proto {
    T put(T value) {
      Trace.add("box");
      return value;
    }
  }

  static class TextBox extends Box<String> {
    @Override
    String put(String value) {
      Trace.add("text box");
      return super.put(value);
    }
  }

  static class OnBox extends Mixin<Box<?>> {
    public Object put(Object value) {
      Trace.add("layer");
      return _super(value);
    }
  }

  @Test
  void layersOnAGenericMethodAndOnItsOverrideEachRunOnce() {
    Box<String> box = new TextBox();
    try (Patch lower = Prototypes.reopen(Box.class, "put", call -> "<" + call.proceed() + ">");
        Patch upper = Prototypes.reopen(TextBox.class, OnBox.class);
        Patch own = Prototypes.mixin(box, OnBox.class)) {
      assertThat(Trace.of(() -> Trace.add(box.put("x"))))
          .containsExactly("layer", "layer", "text box", "box", "<x>");
    }
  }

  @SuppressWarnings("serial")
  static class Names extends ArrayList<String> implements Proto {}

  static class Trimming extends Mixin<Names> {
    public boolean add(String name) {
      return _super.add(name.strip());
    }
  }

  @Test
  void aMarkedSubclassOfAJdkCollectionTakesLayersOnInheritedMethods() {
    List<String> names = new Names();
    try (Patch patch = Prototypes.reopen(Names.class, Trimming.class)) {
      names.add(" ann ");
    }
    names.add(" bob ");
    assertThat(names).containsExactly("ann", " bob ");
  }

  static class Locking extends Mixin<Till> {
    public synchronized int total() {
      notifyAll();
      return Thread.holdsLock(self) ? 1 : 0;
    }

    @Override
    public String toString() {
      synchronized (this) {
        return String.valueOf(Thread.holdsLock(self));
      }
    }
  }

  @Test
  void aMixinsLockIsItsTarget() {
    try (Patch patch = Prototypes.reopen(Till.class, Locking.class)) {
      assertThat(new Till().total()).isEqualTo(1);
      assertThat(new Till()).hasToString("true");
    }
  }
}
