package com.acme.pitfalls;

import static org.assertj.core.api.Assertions.assertThat;

import com.acme.support.Garbage;
import com.acme.support.Java;
import com.acme.support.Javac;
import com.acme.support.Project;
import io.protoweave.Invocation;
import io.protoweave.Mixin;
import io.protoweave.Patch;
import io.protoweave.Proto;
import io.protoweave.Prototypes;
import io.protoweave.With;
import java.lang.ref.WeakReference;
import java.net.URL;
import java.net.URLClassLoader;
import java.nio.file.Path;
import java.util.List;
import java.util.concurrent.atomic.AtomicInteger;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

@Tag("slow")
public class LeaksIT {
  private static final String TENANT =
      """
      import io.protoweave.*;
      import com.acme.pitfalls.Shared;
      public class Tenant extends Shared implements Proto, Runnable {
        static class Plain { int size() { return 1; } }
        static class Stateful extends Mixin<Object> { int calls; public String toString() { return "" + ++calls + self.getClass(); } }
        interface Named { String name(); }
        public void run() {
          Prototypes.reopen(Tenant.class, "name", call -> call.proceed() + "!");
          Prototypes.reopen(Tenant.class, Stateful.class);
          Prototypes.reopen(Plain.class, "size", Invocation::proceed);
          Prototypes.reopen(Plain.class, Stateful.class);
          Prototypes.mixin(this, "name", Invocation::proceed);
          _state(java.util.ArrayList.class).add(this);
          String all = name() + this + new Plain().size() + Prototypes.send(this, "name") + Prototypes.as(this, Named.class).name()
              + Prototypes.as(new Shared(), Named.class).name() + Prototypes.as(this, Object.class);
          if (!all.startsWith("shared!1class Tenant1shared!shared!shared2")) throw new AssertionError(all);
        }
      }
      """;

  /** Soft references would hide what is held strongly, so this runs in a JVM that keeps none. */
  public static void main(String[] args) throws Exception {
    URLClassLoader loader = new URLClassLoader(new URL[] {Path.of(args[0]).toUri().toURL()});
    ((Runnable) loader.loadClass(args[1]).getConstructor().newInstance()).run();
    WeakReference<ClassLoader> reference = new WeakReference<>(loader);
    loader.close();
    loader = null;
    System.out.println(Garbage.isCollected(reference));
  }

  private static List<String> runAndDrop(Path folder, String name, String source) {
    Path classes =
        Javac.compile(
            folder.resolve("classes"),
            List.of("-cp", Project.classPath(Project.API, Project.TEST_CLASSES)),
            source);
    return Java.run(
            Project.program(
                LeaksIT.class,
                List.of(Project.WITH_AGENT, "-XX:SoftRefLRUPolicyMSPerMB=0"),
                new Path[0],
                classes,
                name))
        .lines();
  }

  @Test
  void aLoaderThatIsDroppedWithoutUndoIsCollected(@TempDir Path folder) {
    assertThat(runAndDrop(folder, "Tenant", TENANT)).containsExactly("true");
  }

  @Test
  void theLoaderOfAPatchOnALongLivedClassIsCollectedAfterUndo(@TempDir Path folder) {
    String source =
        """
        import io.protoweave.*;
        import com.acme.pitfalls.Shared;
        public class Visitor implements Runnable {
          static class Layer extends Mixin<Shared> { int calls; public String name() { return _super.name() + ++calls; } }
          public void run() {
            try (Patch one = Prototypes.apply(Layer.class); Patch two = Prototypes.mixin(Shared.FOREVER, Layer.class);
                Patch three = Prototypes.reopen(Shared.class, "name", Invocation::proceed)) {
              if (!Prototypes.send(Shared.FOREVER, "name").equals("shared11")) throw new AssertionError();
            }
          }
        }
        """;
    assertThat(runAndDrop(folder, "Visitor", source)).containsExactly("true");
  }

  /**
   * A marker and a mixin of a long-lived loader, whose code then runs for another loader's class.
   */
  public interface Tallying extends Proto {
    default int count() {
      return _state(AtomicInteger.class).incrementAndGet();
    }
  }

  public static class Exclaiming extends Mixin<Shared> {
    public String name() {
      return _super.name() + "!";
    }
  }

  @With(Exclaiming.class)
  public static class Resident extends Shared implements Tallying {}

  @Test
  void loadTimeLayersOfALongLivedLoaderDoNotKeepAnotherAlive(@TempDir Path folder) {
    String source =
        """
      import io.protoweave.*;
      import com.acme.pitfalls.*;
      public class Lodger implements Runnable {
        @With(LeaksIT.Exclaiming.class) static class Guest extends Shared implements LeaksIT.Tallying {}
        public void run() {
          LeaksIT.Resident resident = new LeaksIT.Resident();
          String all = resident.name() + resident.count() + new Guest().name() + new Guest().count();
          if (!all.equals("shared!1shared!1")) throw new AssertionError(all);
        }
      }
      """;
    assertThat(runAndDrop(folder, "Lodger", source)).containsExactly("true");
  }

  @Test
  void aPatchBeneathLoadTimeLayersIsCollectedAfterUndo(@TempDir Path folder) {
    String source =
        """
      import io.protoweave.*;
      import com.acme.pitfalls.*;
      public class Caller implements Runnable {
        static class Layer extends Mixin<Shared> { public String name() { return "layer"; } }
        public void run() {
          try (Patch patch = Prototypes.apply(Layer.class)) {
            if (!new LeaksIT.Resident().name().equals("layer!")) throw new AssertionError();
          }
        }
      }
      """;
    assertThat(runAndDrop(folder, "Caller", source)).containsExactly("true");
  }

  static class Cycling {
    static class Counting extends Mixin<Shared> {
      private int calls;

      public String name() {
        return _super.name() + ++calls;
      }
    }

    public static void main(String[] args) {
      for (int i = 0; i < 10_000; i++) {
        try (Patch mixin = Prototypes.reopen(Shared.class, Counting.class);
            Patch lambda =
                i % 2 == 0
                    ? Prototypes.reopen(Shared.class, "name", Invocation::proceed)
                    : Prototypes.mixin(Shared.FOREVER, "name", Invocation::proceed)) {
          if (!Shared.FOREVER.name().equals("shared1")) {
            throw new AssertionError(i);
          }
        }
      }
      System.out.println("done");
    }
  }

  /** The limits leave no room for a class or a few hundred bytes that each round left behind. */
  @Test
  void tenThousandAppliesAndUndosFitInASmallHeapAndMetaspace() {
    List<String> flags =
        List.of(
            Project.WITH_AGENT, "-Xmx12m", "-XX:MaxMetaspaceSize=16m", "-XX:TieredStopAtLevel=1");
    assertThat(Java.run(Project.program(Cycling.class, flags, new Path[0])).lines())
        .containsExactly("done");
  }
}
