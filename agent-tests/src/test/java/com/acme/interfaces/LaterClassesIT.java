package com.acme.interfaces;

import static org.assertj.core.api.Assertions.assertThat;

import com.acme.support.Garbage;
import com.acme.support.Javac;
import com.acme.support.Project;
import com.acme.support.Service;
import io.protoweave.Mixin;
import io.protoweave.Patch;
import io.protoweave.Prototypes;
import java.lang.ref.WeakReference;
import java.lang.reflect.Proxy;
import java.net.URLClassLoader;
import java.nio.file.Path;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** Implementations that are defined while a layer is on their interface. */
public class LaterClassesIT {
  public interface Priced {
    int price();
  }

  public static class Surcharge extends Mixin<Priced> {
    public int price() {
      return _super.price() + 1;
    }
  }

  private static final String LATER =
      """
      package later;
      public class Later extends Base {
        static final int FIRST = new Later().price();
        public int price() { return super.price() + FIRST; }
      }
      abstract class Base implements com.acme.interfaces.LaterClassesIT.Priced {
        static final int EARLY = new Later().price();
        public int price() { return 10 + 100 * EARLY; }
      }
      """;

  @TempDir Path folder;

  private static WeakReference<ClassLoader> useAndDrop(Path classes) throws Exception {
    try (URLClassLoader loader = Javac.loader(classes)) {
      Priced later = (Priced) loader.loadClass("later.Later").getConstructor().newInstance();
      // The calls in both static initialisers have had the layer: EARLY is 11, and FIRST is 1111.
      assertThat(later.price()).isEqualTo(1110 + 1111 + 1);
      Priced proxy =
          (Priced)
              Proxy.newProxyInstance(
                  loader, new Class<?>[] {Priced.class}, (self, method, args) -> 1);
      assertThat(proxy.price()).isEqualTo(2);
      return new WeakReference<>(loader);
    }
  }

  @Test
  void aLaterClassHasTheLayerFromItsFirstCallAndItsLoaderCanStillBeCollected() throws Exception {
    Path classes = Javac.compileWithTests(folder.resolve("classes"), List.of(), LATER);
    try (Patch patch = Prototypes.apply(Surcharge.class)) {
      assertThat(Garbage.isCollected(useAndDrop(classes))).isTrue();
    }
  }

  private static final String UNCOVERED =
      """
      package shop;
      import io.protoweave.*;
      public class Main {
        public interface Sized { int size(); }
        static class Listed extends java.util.ArrayList<String> implements Sized {}
        static Object run() {
          Sized lambda = () -> 1;
          Prototypes.reopen(Sized.class, "size", call -> 7);
          return lambda.size() + " " + make("shop.Main$Listed").size() + " " + make("left.Out").size();
        }
        static Sized make(String name) {
          try { return (Sized) Class.forName(name).getDeclaredConstructor().newInstance(); }
          catch (ReflectiveOperationException e) { throw new AssertionError(e); }
        }
        static Object layerJdk() {
          Prototypes.reopen(java.util.zip.Checksum.class, "getValue", call -> 7L);
          return "on";
        }
        static Object checksum() throws Exception {
          return ((java.util.zip.Checksum) Class.forName("java.util.zip.Adler32").getConstructor().newInstance()).getValue();
        }
      }
      """;

  @Test
  void whatRunsWithoutTheLayerIsNamedInTheLog() throws Exception {
    String excluded =
        "package left; public class Out implements shop.Main.Sized { public int size() { return 3; } }";
    try (Service service =
        Service.start(folder, List.of(Project.WITH_AGENT + "=exclude=left"), UNCOVERED, excluded)) {
      assertThat(service.call("shop.Main.run")).isEqualTo("1 0 3");
      service.awaitLog("left.Out implements shop.Main$Sized, but can take no layer");
      assertThat(service.log())
          .contains("shop.Main$Listed implements shop.Main$Sized, but can take no layer")
          .containsPattern("Lambda.* implements shop.Main\\$Sized, but is not covered");
      assertThat(service.call("shop.Main.layerJdk")).isEqualTo("on");
      service.awaitAnswer("shop.Main.checksum", "7");
      service.awaitLog("java.util.zip.Adler32 was loaded where the agent could not wait for it");
    }
  }
}
