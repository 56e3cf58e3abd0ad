package com.acme.loadtime;

import static com.acme.support.Refusals.assertUnweavable;
import static org.assertj.core.api.Assertions.assertThat;

import io.protoweave.Adds;
import io.protoweave.Conflict;
import io.protoweave.Mixin;
import io.protoweave.Proto;
import io.protoweave.Prototypes;
import io.protoweave.Static;
import io.protoweave.With;
import java.lang.reflect.Method;
import java.lang.reflect.Modifier;
import java.util.List;
import java.util.Locale;
import java.util.function.Supplier;
import org.junit.jupiter.api.Test;

class WithIT {
  interface Visited {
    int visits();

    default boolean popular() {
      return visits() > 1;
    }
  }

  static class Counter extends Mixin<Object> implements Visited, Comparable<Visited> {
    private int visits;

    @Adds
    @Deprecated
    public List<String> visit(String who) {
      visits++;
      return List.of(who);
    }

    @Override
    public int visits() {
      return visits;
    }

    @Override
    public int compareTo(Visited other) {
      return visits() - other.visits();
    }

    @Adds
    @Static
    public String kind() {
      return "counted";
    }
  }

  @With(Counter.class)
  static class Page implements Proto {}

  @Test
  @SuppressWarnings("unchecked")
  void addedMethodsAndInterfacesAreRealMembers() throws Exception {
    Page page = new Page();
    Method visit = Page.class.getDeclaredMethod("visit", String.class);
    visit.invoke(page, "ann");
    visit.invoke(page, "bob");

    assertThat(((Visited) page).popular()).isTrue();
    assertThat(((Comparable<Object>) page).compareTo(new Page())).isEqualTo(2);
    assertThat(Prototypes.as(page, Visited.class)).isSameAs(page);
    assertThat(Page.class.getDeclaredMethod("kind").invoke(null)).isEqualTo("counted");
    assertThat(visit.isSynthetic()).isFalse();
    assertThat(visit.isAnnotationPresent(Deprecated.class)).isTrue();
    assertThat(visit.getParameters()[0].getName()).isEqualTo("who");
    assertThat(visit.getGenericReturnType().getTypeName())
        .isEqualTo("java.util.List<java.lang.String>");
  }

  @With(Counter.class)
  static class WithoutProto {}

  @Test
  void withMarksAClassByItself() {
    assertThat(new WithoutProto()).isInstanceOf(Visited.class);
  }

  static class Base {
    String who() {
      return "base";
    }

    final String fixed() {
      return "final";
    }
  }

  static class First extends Mixin<Base> {
    public String who() {
      return _super() + " first";
    }

    @Adds
    public String extra() {
      return "extra of first";
    }
  }

  static class Second extends Mixin<Base> {
    public String who() {
      return _super.who() + " second";
    }

    @Adds
    public String extra() {
      return "extra of second";
    }
  }

  interface Marker extends Proto {
    default String who() {
      return _super() + " marker";
    }
  }

  @With({First.class, Second.class})
  static class Stacked extends Base implements Marker {
    @Override
    public String who() {
      return _super() + " own";
    }
  }

  @Test
  void theOwnMethodBeatsMixinsWhichBeatMarkersWhichBeatTheSuperclass() {
    assertThat(new Stacked().who()).isEqualTo("base marker first second own");
  }

  @With(
      value = {First.class, Second.class},
      onConflict = Conflict.KEEP)
  static class Keeping extends Base implements Proto {}

  @Test
  void keepDropsWhatTheClassInheritsOrAnEarlierMixinHas() {
    assertThat(new Keeping().who()).isEqualTo("base");
    assertThat(Prototypes.<String>send(new Keeping(), "extra")).isEqualTo("extra of first");
  }

  @With(value = First.class, onConflict = Conflict.FAIL)
  static class Failing extends Base implements Proto {}

  @Test
  void failMakesAConflictAnError() {
    assertUnweavable(Failing::new, "already has", "Base.who()", "FAIL", "WithIT.java:");
  }

  @With(
      value = {First.class, Counter.class},
      only = "extra",
      onConflict = Conflict.FAIL)
  static class Picky extends Base implements Proto {}

  @Test
  void onlyLimitsTheMethodsAndDropsUnfulfilledInterfaces() {
    assertThat(new Picky().who()).isEqualTo("base");
    assertThat(Prototypes.<String>send(new Picky(), "extra")).isEqualTo("extra of first");
    assertThat(new Picky()).isNotInstanceOf(Visited.class);
  }

  static class Unfinal extends Mixin<Base> {
    public String fixed() {
      return "not so " + _super();
    }
  }

  @With(Unfinal.class)
  static class OverFinal extends Base implements Proto {}

  @Test
  void aMixinOverridesAnInheritedFinalMethod() {
    assertThat(new OverFinal().fixed()).isEqualTo("not so final");
    assertThat(new Base().fixed()).isEqualTo("final");
  }

  static class Template extends Mixin<Object> {
    @Adds
    public String title() {
      return "default";
    }

    @Adds
    public String render() {
      return "<" + title() + ">";
    }
  }

  @With(Template.class)
  static class Custom implements Proto {
    public String title() {
      return "custom " + _super();
    }
  }

  @Test
  void aMixinsCallOfItsOwnPublicMethodGoesThroughTheTargetsStack() {
    assertThat(Prototypes.<String>send(new Custom(), "render")).isEqualTo("<custom default>");
  }

  @With(Template.class)
  abstract static class Skeleton implements Proto {
    public abstract String title();
  }

  @With(First.class)
  static class Bringer extends Mixin<Base> {
    public String who() {
      return _super() + " bringer";
    }
  }

  static class Heir extends Bringer {
    @Override
    public String who() {
      return super.who() + " heir";
    }
  }

  @With(Heir.class)
  static class Layered extends Base implements Proto {}

  @Test
  void aMixinMayExtendAnotherAndBringOthers() {
    assertThat(new Layered().who()).isEqualTo("base first bringer heir");
  }

  static class Box<T> {
    T put(T value) {
      return value;
    }
  }

  static class Upper extends Mixin<Box<String>> {
    public String put(String value) {
      return _super.put(value.toUpperCase(Locale.ROOT));
    }
  }

  @With(Upper.class)
  static class Texts extends Box<String> implements Proto {}

  @Test
  void aMixinOverridesAGenericMethodWithItsTypeArguments() {
    assertThat(new Texts().put("a")).isEqualTo("A");
  }

  @Test
  void aMixinFillsInAnAbstractMethod() throws Exception {
    assertThat(Modifier.isAbstract(Skeleton.class.getMethod("title").getModifiers())).isFalse();
  }

  static class LambdaA extends Mixin<Object> {
    private final String secret = "a".repeat(2);

    @Adds
    public Supplier<String> a() {
      return () -> helper() + secret;
    }

    private String helper() {
      return "A";
    }
  }

  static class LambdaB extends Mixin<Object> {
    private final String secret = "b".repeat(2);

    @Adds
    public Supplier<String> b() {
      return new Supplier<>() {
        @Override
        public String get() {
          return helper() + secret;
        }
      };
    }

    private String helper() {
      return "B";
    }
  }

  @With({LambdaA.class, LambdaB.class})
  static class Both implements Proto {}

  @Test
  void privateMembersOfTwoMixinsNeverCollide() {
    Both both = new Both();
    assertThat(Prototypes.<Supplier<String>>send(both, "a").get()).isEqualTo("Aaa");
    assertThat(Prototypes.<Supplier<String>>send(both, "b").get()).isEqualTo("Bbb");
  }

  interface Fashionable {
    default boolean popular() {
      return true;
    }
  }

  @With(Counter.class)
  static class TwoDefaults implements Fashionable {}

  @Test
  void aMixinsDefaultMethodBeatsAnUnrelatedInheritedOne() {
    assertThat(new TwoDefaults().popular()).isFalse();
  }

  static class Reporting extends Counter {
    @Adds
    public boolean report() {
      return popular();
    }
  }

  @With(Reporting.class)
  static class Famous {
    public int visits() {
      return 99;
    }
  }

  @Test
  void aMixinsCallOfItsInterfacesDefaultRunsOnTheTarget() {
    assertThat(Prototypes.<Boolean>send(new Famous(), "report")).isTrue();
  }

  static class Secretive {
    private String secret() {
      return "secret";
    }
  }

  static class ForOneClass extends Mixin<ItsOwnTarget> {
    public String name() {
      return "mixin";
    }
  }

  @With(ForOneClass.class)
  static class ItsOwnTarget extends Secretive implements Proto {
    String name() {
      return _super() + " beneath";
    }
  }

  @Test
  void aMixinMayNameTheVeryClassThatListsIt() {
    assertThat(new ItsOwnTarget().name()).isEqualTo("mixin beneath");
  }
}
