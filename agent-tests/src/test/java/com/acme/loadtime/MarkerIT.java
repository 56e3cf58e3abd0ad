package com.acme.loadtime;

import static com.acme.support.Refusals.assertRefused;
import static org.assertj.core.api.Assertions.assertThat;

import com.acme.support.Trace;
import io.protoweave.Before;
import io.protoweave.Mixin;
import io.protoweave.Patch;
import io.protoweave.Proto;
import io.protoweave.Prototypes;
import io.protoweave.With;
import java.lang.reflect.Proxy;
import java.util.List;
import java.util.Set;
import java.util.TreeSet;
import java.util.concurrent.atomic.AtomicInteger;
import org.junit.jupiter.api.Test;

class MarkerIT {
  interface Taggable extends Proto {
    class Tags {
      final Set<String> all = new TreeSet<>();
    }

    default void tag(String tag) {
      _state(Tags.class).all.add(tag);
    }

    default Set<String> tags() {
      return _state(Tags.class).all;
    }

    @Before("publish")
    default void stamp() {
      tag("published");
    }
  }

  static class Article implements Taggable {
    void publish() {
      Trace.add(tags());
    }
  }

  @Test
  void aMarkerBringsMethodsStateAndAdvice() {
    Article article = new Article();
    article.tag("news");
    assertThat(Trace.of(article::publish)).containsExactly("[news, published]");
    assertThat(new Article().tags()).isEmpty();
  }

  static class Review extends Article {
    @Override
    public void stamp() {
      tag("reviewed");
    }
  }

  @Test
  void aSubclassOverridesAnAdviceMethodAsItWouldAnyOther() {
    assertThat(Trace.of(new Review()::publish)).containsExactly("[reviewed]");
  }

  static class Plain {
    public String name() {
      return "plain";
    }
  }

  interface Loud extends Proto {
    default String name() {
      return this.<String>_super() + " loud";
    }
  }

  interface Polite extends Proto {
    default String name() {
      return this.<String>_super() + " polite";
    }
  }

  interface Louder extends Loud {
    @Override
    default String name() {
      return this.<String>_super() + " louder";
    }
  }

  static class Speaker extends Plain implements Loud, Polite {}

  static class Shouter extends Plain implements Louder, Loud {}

  static class Repeater extends Speaker implements Loud, Louder {
    @Override
    public String name() {
      return _super() + " own";
    }
  }

  @Test
  void markersBeatAnInheritedMethodAndTheLastListedIsOnTop() {
    assertThat(new Speaker().name()).isEqualTo("plain loud polite");
  }

  @Test
  void aMarkerLiesAboveTheOneThatItExtends() {
    assertThat(new Shouter().name()).isEqualTo("plain loud louder");
  }

  @Test
  void aMarkerThatASuperclassCarriesIsNotAppliedAgain() {
    assertThat(new Repeater().name()).isEqualTo("plain loud polite louder own");
  }

  static class Alone implements Loud {}

  @Test
  void superInAMarkerThrowsWhereNothingIsBeneath() {
    assertRefused(new Alone()::name, "_super has nothing to call", "name()", "Alone");
  }

  static class Signed extends Mixin<Plain> {
    public String name() {
      return _super.name() + " signed";
    }
  }

  @With(Signed.class)
  interface Formal extends Proto {
    default String name() {
      return _super() + " formal";
    }
  }

  static class Letter extends Plain implements Formal {}

  @Test
  void withOnAMarkerPutsTheMixinDirectlyBeneathIt() {
    assertThat(new Letter().name()).isEqualTo("plain signed formal");
  }

  @Test
  void reopeningAMarkerReachesEachClassThatCarriesIt() {
    try (Patch patch = Prototypes.reopen(Loud.class, "name", call -> call.proceed() + "!")) {
      assertThat(new Speaker().name()).isEqualTo("plain loud! polite");
    }
    assertThat(new Speaker().name()).isEqualTo("plain loud polite");
  }

  @Test
  void aMarkersMethodCanBeReopenedInOneClass() {
    class Note implements Taggable {
      void publish() {}
    }
    try (Patch patch = Prototypes.reopen(Article.class, "tags", call -> Set.of("fixed"))) {
      assertThat(new Review().tags()).containsExactly("fixed");
      assertThat(new Note().tags()).isEmpty();
    }
  }

  interface Counting extends Proto {
    void run();

    default int next() {
      return _state(AtomicInteger.class).incrementAndGet();
    }
  }

  @Test
  void aLambdaThatImplementsAMarkerHasState() {
    Counting counting = () -> {};
    assertThat(List.of(counting.next(), counting.next())).containsExactly(1, 2);
  }

  record Point(int x, int y) implements Counting {
    @Override
    public void run() {}
  }

  enum Light implements Counting {
    RED {
      @Override
      public void run() {
        Trace.add("red " + next());
      }
    }
  }

  @Test
  void recordsAndEnumsCanBeMarked() {
    Point point = new Point(1, 2);
    assertThat(List.of(point.next(), point.next())).containsExactly(1, 2);
    assertThat(point).isEqualTo(new Point(1, 2)).hasToString("Point[x=1, y=2]");
    assertThat(Trace.of(Light.RED::run)).containsExactly("red 1");
  }

  @Test
  void aJdkProxyOfAMarkerOnlyForwards() {
    Object proxy =
        Proxy.newProxyInstance(
            getClass().getClassLoader(),
            new Class<?>[] {Taggable.class},
            (self, method, args) -> Set.of(method.getName()));
    assertThat(((Taggable) proxy).tags()).containsExactly("tags");
  }
}
