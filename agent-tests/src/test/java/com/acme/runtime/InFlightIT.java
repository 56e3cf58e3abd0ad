package com.acme.runtime;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.junit.jupiter.api.Assumptions.assumeTrue;

import com.acme.support.Javac;
import com.acme.support.Trace;
import io.protoweave.After;
import io.protoweave.Before;
import io.protoweave.Interceptor;
import io.protoweave.Invocation;
import io.protoweave.Mixin;
import io.protoweave.Patch;
import io.protoweave.Proto;
import io.protoweave.Prototypes;
import io.protoweave.Result;
import java.net.URLClassLoader;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.FutureTask;
import java.util.concurrent.ThreadFactory;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.locks.LockSupport;
import java.util.stream.Stream;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;

/** What a call keeps while it runs, whatever happens to its layers, arguments or thread. */
public class InFlightIT {
  /** The fixtures' methods. It is public, because they are defined by loaders of their own. */
  public interface Job {
    /** Runs a task, and returns the number. */
    int run(int number, Runnable task);

    /** Adds up the numbers from 1, with one call for each and one for 0. */
    int sum(int upTo);

    /** Assigns all its parameters, and returns from inside two {@code try} blocks. */
    String scramble(int number, long wide, String text);
  }

  private static final String SOURCE =
      """
      public class %s implements com.acme.runtime.InFlightIT.Job %s
        public int run(int number, Runnable task) {
          task.run();
          return number;
        }
        public int sum(int upTo) {
          return upTo == 0 ? 0 : upTo + sum(upTo - 1);
        }
        public String scramble(int number, long wide, String text) {
          try {
            synchronized (this) {
              number++;
              wide = -wide;
              text = "changed";
              return number + " " + wide + " " + text;
            }
          } catch (RuntimeException e) {
            com.acme.support.Trace.add("caught");
            return "caught";
          }
        }
      }
      """;

  enum Target {
    UNMARKED("{"),
    MARKED(", io.protoweave.Proto {"),
    ADVISED(", io.protoweave.Proto { @io.protoweave.Before(\"*\") void idle() {}");

    private final String header;

    Target(String header) {
      this.header = header;
    }
  }

  private static final Runnable NOTHING = () -> {};

  @TempDir static Path folder;

  private final List<AutoCloseable> opened = new ArrayList<>();

  @BeforeAll
  static void compile() {
    Javac.compileWithTests(
        folder.resolve("classes"),
        List.of(),
        Stream.of(Target.values())
            .map(target -> SOURCE.formatted(target, target.header))
            .toArray(String[]::new));
  }

  @AfterEach
  void closeAll() throws Exception {
    while (!opened.isEmpty()) {
      opened.remove(opened.size() - 1).close();
    }
  }

  /** Returns an object of a class that has never been patched. */
  private Job fresh(Target target) throws Exception {
    URLClassLoader loader = Javac.loader(folder.resolve("classes"));
    opened.add(loader);
    return (Job) loader.loadClass(target.name()).getConstructor().newInstance();
  }

  private Patch reopen(Job job, Class<? extends Mixin<Job>> mixin) {
    Patch patch = Prototypes.reopen(job.getClass(), mixin);
    opened.add(patch);
    return patch;
  }

  private Patch reopen(Job job, String method, Interceptor layer) {
    Patch patch = Prototypes.reopen(job.getClass(), method, layer);
    opened.add(patch);
    return patch;
  }

  private static Interceptor adding(int amount) {
    return call -> (int) call.proceed() + amount;
  }

  static class Paired extends Mixin<Job> {
    @Before("run")
    void enter(int number) {
      Trace.add("in " + number);
    }

    @After("run")
    void leave(int number) {
      Trace.add("out " + number);
    }
  }

  static class Outlasting extends Mixin<Job> {
    @After("run")
    void finish(int number) {
      Trace.add("end " + number);
    }
  }

  /** Runs a call that applies {@link Paired} and then makes a second call. */
  private List<String> traceOfPatchingMidway(Job job) {
    Runnable patchAndCall =
        () -> {
          reopen(job, Paired.class);
          job.run(2, NOTHING);
        };
    return Trace.of(() -> job.run(1, patchAndCall));
  }

  @ParameterizedTest
  @EnumSource
  void aCallThatBeganBeforeTheFirstPatchGetsNoAfterAdvice(Target target) throws Exception {
    assertThat(traceOfPatchingMidway(fresh(target))).containsExactly("in 2", "out 2");
  }

  @ParameterizedTest
  @EnumSource
  void norDoesOneThatBeganInAnIdleHook(Target target) throws Exception {
    Job job = fresh(target);
    reopen(job, Paired.class).close();
    assertThat(traceOfPatchingMidway(job)).containsExactly("in 2", "out 2");
  }

  @ParameterizedTest
  @EnumSource
  void oneThatBeganUnderOtherAdviceGetsOnlyThat(Target target) throws Exception {
    Job job = fresh(target);
    reopen(job, Outlasting.class);
    assertThat(traceOfPatchingMidway(job)).containsExactly("in 2", "end 2", "out 2", "end 1");
  }

  @ParameterizedTest
  @EnumSource
  void aCallKeepsTheAfterAdviceOfAPatchThatIsClosedMeanwhile(Target target) throws Exception {
    Job job = fresh(target);
    Patch patch = reopen(job, Paired.class);
    Runnable closeAndCall =
        () -> {
          patch.close();
          job.run(2, NOTHING);
        };
    assertThat(Trace.of(() -> job.run(1, closeAndCall))).containsExactly("in 1", "out 1");
  }

  static class Quoting extends Mixin<Job> {
    @After("scramble")
    String quote(@Result String result, int number, long wide, String text) {
      return result + " from " + number + " " + wide + " " + text;
    }
  }

  static class SelfQuoting implements Proto {
    String scramble(int number, long wide, String text) {
      number++;
      wide = -wide;
      text = "changed";
      return number + " " + wide + " " + text;
    }

    @After("scramble")
    String quote(@Result String result, int number, long wide, String text) {
      return result + " from " + number + " " + wide + " " + text;
    }
  }

  @ParameterizedTest
  @EnumSource
  void afterAdviceSeesTheArgumentsAsTheyWerePassed(Target target) throws Exception {
    Job job = fresh(target);
    reopen(job, Quoting.class);
    assertThat(job.scramble(1, 2, "given")).isEqualTo("2 -2 changed from 1 2 given");
  }

  @Test
  void soDoesLoadTimeAfterAdvice() {
    assertThat(new SelfQuoting().scramble(1, 2, "given")).isEqualTo("2 -2 changed from 1 2 given");
  }

  static class Objecting extends Mixin<Job> {
    @After("scramble")
    void object() {
      Trace.add("advice");
      throw new IllegalStateException("objection");
    }
  }

  static class SelfObjecting implements Proto {
    int attempt() {
      try {
        Trace.add("body");
        return 1;
      } catch (IllegalStateException e) {
        Trace.add("caught");
        return 2;
      }
    }

    @After("attempt")
    void object() {
      Trace.add("advice");
      throw new IllegalStateException("objection");
    }
  }

  @ParameterizedTest
  @EnumSource
  void theBodyCannotCatchWhatAfterAdviceThrows(Target target) throws Exception {
    Job job = fresh(target);
    reopen(job, Objecting.class);
    assertThat(
            Trace.of(
                () -> assertThatThrownBy(() -> job.scramble(1, 2, "")).hasMessage("objection")))
        .containsExactly("advice");
  }

  @Test
  void norWhatLoadTimeAfterAdviceThrows() {
    assertThat(
            Trace.of(
                () -> assertThatThrownBy(new SelfObjecting()::attempt).hasMessage("objection")))
        .containsExactly("body", "advice");
  }

  @ParameterizedTest
  @EnumSource
  void recursionRunsAWrappingLayerOnceAtEachLevel(Target target) throws Exception {
    Job job = fresh(target);
    reopen(
        job,
        "sum",
        call -> {
          Trace.add(call.args()[0]);
          return call.proceed();
        });
    assertThat(Trace.of(() -> Trace.add("sum " + job.sum(3))))
        .containsExactly("3", "2", "1", "0", "sum 6");
  }

  /** Returns a call that a layer has kept without proceeding. The layer is closed by then. */
  private Invocation keptCall(Job job, Runnable task) {
    List<Invocation> kept = new ArrayList<>();
    try (Patch patch = reopen(job, "run", call -> kept.add(call) ? -1 : 0)) {
      assertThat(job.run(1, task)).isEqualTo(-1);
    }
    return kept.get(0);
  }

  @ParameterizedTest
  @EnumSource
  void aKeptCallRunsJustTheBodyAfterCloseAndUnderALaterPatch(Target target) throws Throwable {
    Job job = fresh(target);
    Invocation kept = keptCall(job, NOTHING);
    assertThat(kept.proceed()).isEqualTo(1);
    reopen(job, "run", adding(100));
    assertThat(job.run(2, NOTHING)).isEqualTo(102);
    assertThat(kept.proceed()).isEqualTo(1);
    assertThat(job.run(3, NOTHING)).isEqualTo(103);
  }

  @ParameterizedTest
  @EnumSource
  void aCallProceedsOnAnotherThread(Target target) throws Exception {
    Job job = fresh(target);
    reopen(job, "sum", adding(100));
    reopen(
        job,
        "sum",
        call -> {
          FutureTask<Object> task = new FutureTask<>(() -> proceed(call));
          new Thread(task).start();
          return task.get(1, TimeUnit.MINUTES);
        });
    assertThat(job.sum(2)).isEqualTo(303);
  }

  private static Object proceed(Invocation call) {
    try {
      return call.proceed();
    } catch (Throwable e) {
      throw new AssertionError(e);
    }
  }

  @ParameterizedTest
  @EnumSource
  void aBodyThatPatchesAndRecursesRunsTheNewLayer(Target target) throws Exception {
    Job job = fresh(target);
    reopen(job, "run", adding(10));
    Runnable patchAndCall =
        () -> {
          reopen(job, "run", adding(100));
          Trace.add(job.run(2, NOTHING));
        };
    assertThat(Trace.of(() -> Trace.add(job.run(1, patchAndCall)))).containsExactly("112", "11");
  }

  @ParameterizedTest
  @EnumSource
  void soDoesTheBodyOfAKeptCall(Target target) throws Exception {
    Job job = fresh(target);
    Invocation kept =
        keptCall(
            job,
            () -> {
              try (Patch patch = reopen(job, "run", adding(100))) {
                Trace.add(job.run(2, NOTHING));
              }
            });
    // The second time, the method has been entered again before.
    for (int time = 0; time < 2; time++) {
      assertThat(Trace.of(() -> Trace.add(proceed(kept)))).containsExactly("102", "1");
    }
  }

  /** Returns an object whose body is entered through the real method, and for which 2 gives 303. */
  private Job reentered() throws Exception {
    Job job = fresh(Target.UNMARKED);
    reopen(job, "sum", adding(100));
    return job;
  }

  /** Runs threads together that each make many calls, and returns the results that they got. */
  private static Set<Integer> resultsOn(int count, int callsEach, ThreadFactory threads, Job job)
      throws Exception {
    Set<Integer> results = ConcurrentHashMap.newKeySet();
    List<FutureTask<Object>> tasks = new ArrayList<>();
    for (int i = 0; i < count; i++) {
      Runnable calls =
          () -> {
            for (int call = 0; call < callsEach; call++) {
              results.add(job.sum(2));
            }
          };
      tasks.add(new FutureTask<>(calls, null));
    }
    tasks.forEach(task -> threads.newThread(task).start());
    for (FutureTask<Object> task : tasks) {
      task.get(1, TimeUnit.MINUTES);
    }
    return results;
  }

  /** There are more of them than the agent's cache of threads has places. */
  @Test
  void thousandsOfThreadsInTurnEachRunTheLayerOnceForEachCall() throws Exception {
    Job job = reentered();
    for (int i = 0; i < 4200; i++) {
      FutureTask<Integer> task = new FutureTask<>(() -> job.sum(2));
      new Thread(task).start();
      assertThat(List.of(job.sum(2), task.get(1, TimeUnit.MINUTES))).containsOnly(303);
    }
  }

  @Test
  void soDoVirtualThreads() throws Exception {
    assumeTrue(Runtime.version().feature() >= 21, "This JDK has no virtual threads.");
    Object builder = Thread.class.getMethod("ofVirtual").invoke(null);
    Object factory = Class.forName("java.lang.Thread$Builder").getMethod("factory").invoke(builder);
    Job job = reentered();
    reopen(
        job,
        "sum",
        call -> {
          if (call.args()[0].equals(1)) {
            LockSupport.parkNanos(1);
          }
          return call.proceed();
        });
    assertThat(resultsOn(5000, 3, (ThreadFactory) factory, job)).containsExactly(303);
  }

  @Test
  void soDoThreadsThatAllClaimTheSameId() throws Exception {
    ThreadFactory impostors =
        task ->
            new Thread(task) {
              @Override
              @SuppressWarnings("deprecation")
              public long getId() {
                return 1;
              }
            };
    assertThat(resultsOn(4, 50_000, impostors, reentered())).containsExactly(303);
  }
}
