package com.acme.loadtime;

import static com.acme.support.Refusals.assertRefused;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import com.acme.support.Trace;
import io.protoweave.After;
import io.protoweave.AfterThrowing;
import io.protoweave.Mixin;
import io.protoweave.Patch;
import io.protoweave.Proto;
import io.protoweave.Prototypes;
import io.protoweave.Static;
import io.protoweave.With;
import java.io.FileNotFoundException;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.util.List;
import org.assertj.core.api.Assertions;
import org.assertj.core.api.ThrowableAssert.ThrowingCallable;
import org.junit.jupiter.api.Test;

class AfterThrowingIT {
  /** Returns what is recorded during a call, and then what the call has thrown. */
  private static List<String> failing(ThrowingCallable call) {
    return Trace.of(() -> Trace.add(Assertions.catchThrowable(call)));
  }

  interface Noting extends Proto {
    @AfterThrowing("load")
    default void inMarker(Throwable failure) {
      Trace.add("marker");
    }
  }

  static class Counting extends Mixin<Object> {
    int failures;

    @AfterThrowing("lo*")
    void inMixin() {
      Trace.add("mixin " + ++failures);
    }
  }

  @With(Counting.class)
  static class Files implements Noting {
    long load(long size, Throwable failure) throws Throwable {
      if (failure != null) {
        throw failure;
      }
      return size;
    }

    @AfterThrowing("load")
    private void onIo(IOException failure, long size) {
      Trace.add(failure.getMessage() + " " + size);
    }

    @AfterThrowing("load")
    void onAny(long size) {
      Trace.add("any " + size);
    }

    @After("load")
    void onReturn() {
      Trace.add("returned");
    }
  }

  @Test
  void itRunsInClassesMixinsAndMarkersForTheExceptionsThatItsParameterFits() {
    Files files = new Files();
    assertThat(failing(() -> files.load(3, new FileNotFoundException("gone"))))
        .containsExactly(
            "marker", "mixin 1", "gone 3", "any 3", "java.io.FileNotFoundException: gone");
    assertThat(failing(() -> files.load(4, new AssertionError("odd"))))
        .containsExactly("marker", "mixin 2", "any 4", "java.lang.AssertionError: odd");
    assertThat(failing(() -> assertThat(files.load(5, null)).isEqualTo(5)))
        .containsExactly("returned", "null");
  }

  @Test
  void theVeryExceptionGoesOnWithItsStackTrace() {
    IOException failure = new IOException();
    StackTraceElement[] trace = failure.getStackTrace();
    assertThatThrownBy(() -> new Files().load(1, failure))
        .isSameAs(failure)
        .hasNoSuppressedExceptions();
    assertThat(failure.getStackTrace()).isEqualTo(trace);
  }

  static class Disk {
    void read(String name) throws IOException {
      throw new IOException(name);
    }

    static int share(int parts) {
      return 12 / parts;
    }
  }

  static class Translating extends Mixin<Disk> {
    @AfterThrowing("read")
    public void translate(IOException cause, String name) {
      throw new UncheckedIOException("no " + name, cause);
    }

    @AfterThrowing("read")
    void note(RuntimeException translated) {
      Trace.add("saw " + translated.getMessage());
    }
  }

  @Test
  void aPatchMayThrowAnotherExceptionWhichLaterAdviceSees() {
    try (Patch patch = Prototypes.reopen(Disk.class, Translating.class)) {
      assertThat(failing(() -> new Disk().read("a")))
          .containsExactly("saw no a", "java.io.UncheckedIOException: no a");
    }
    assertThat(failing(() -> new Disk().read("a"))).containsExactly("java.io.IOException: a");
  }

  @Test
  void itGoesOnOneObject() {
    Disk disk = new Disk();
    try (Patch patch = Prototypes.mixin(disk, Translating.class)) {
      assertThatThrownBy(() -> disk.read("a")).isInstanceOf(UncheckedIOException.class);
      assertThatThrownBy(() -> new Disk().read("a")).isInstanceOf(IOException.class);
    }
  }

  static class OnStatic extends Mixin<Disk> {
    @Static
    @AfterThrowing("share")
    void note(ArithmeticException failure, int parts) {
      Trace.add("parts " + parts);
    }
  }

  @Test
  void itGoesOnAStaticMethod() {
    try (Patch patch = Prototypes.reopen(Disk.class, OnStatic.class)) {
      assertThat(failing(() -> Disk.share(0))).hasSize(2).startsWith("parts 0");
      assertThat(Disk.share(4)).isEqualTo(3);
    }
  }

  static class Recovering extends Mixin<Disk> {
    @AfterThrowing("read")
    int recover(IOException failure) {
      return 0;
    }
  }

  @Test
  void itCannotReturnAResult() {
    assertRefused(
        () -> Prototypes.reopen(Disk.class, Recovering.class),
        "@AfterThrowing advice returns a value",
        "@Around");
  }
}
