package com.acme.launch;

import io.protoweave.Adds;
import io.protoweave.After;
import io.protoweave.Around;
import io.protoweave.Before;
import io.protoweave.Init;
import io.protoweave.Invocation;
import io.protoweave.Mixin;
import io.protoweave.Patch;
import io.protoweave.Proto;
import io.protoweave.Prototypes;
import io.protoweave.Result;
import io.protoweave.Shadow;
import io.protoweave.With;
import java.io.IOException;
import java.io.Serializable;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.function.IntSupplier;

/**
 * One program for each feature of load-time layers. Each prints its results, then prints them under
 * a patch, and then once more after undo. Up to the patch, none has a lambda or a string
 * concatenation, which would link call sites of their own.
 */
final class LoadTimePrograms {
  static final String START = "start";
  static final String PATCHING = "patching";

  private LoadTimePrograms() {}

  private abstract static class Program {
    abstract List<Object> results();

    abstract Patch patch();

    static void start() throws IOException {
      // The JDK has a class generated for its own use when it first opens a resource of the JDK,
      // and
      // from 25 on, one in a jar. The agent reads supertypes in both ways, as any library might.
      Object.class.getResource("Object.class").openStream().close();
      Mixin.class.getResource("Mixin.class").openStream().close();
      System.out.println(START);
    }

    final void run() {
      print();
      System.out.println(PATCHING);
      try (Patch patch = patch()) {
        print();
      }
      print();
    }

    private void print() {
      // A handle that is called often enough gets a class of its own, so the calls are repeated.
      for (int i = 0; i < 200; i++) {
        results();
      }
      System.out.println("= ".concat(results().toString()));
    }
  }

  static class State extends Program {
    static class Count implements Serializable {
      private static final long serialVersionUID = 1L;
      int value;
    }

    interface Counting extends Proto {
      default int next() {
        return ++_state(Count.class).value;
      }
    }

    static class Till implements Counting, Serializable {
      private static final long serialVersionUID = 1L;

      int twice() {
        return 2 * _state(Count.class).value + _state(AtomicInteger.class).incrementAndGet();
      }
    }

    static class Door implements Counting {
      long padding = -1;
    }

    @Override
    List<Object> results() {
      Till till = new Till();
      return List.of(till.next(), till.next(), new Door().next(), till.twice());
    }

    @Override
    Patch patch() {
      return Prototypes.reopen(Till.class, "next", call -> 10 * (int) call.proceed());
    }

    public static void main(String[] args) throws IOException {
      start();
      new State().run();
    }
  }

  static class MixinAdvice extends Program {
    static class Doubling extends Mixin<Shop> {
      private int count;

      @Before("price")
      void remember(int given) {
        count = given;
      }

      @After("price")
      int add(@Result int price) {
        return price + count;
      }
    }

    @With(Doubling.class)
    static class Shop {
      int price(int count) {
        return 10 * count;
      }
    }

    @Override
    List<Object> results() {
      return List.of(new Shop().price(2));
    }

    @Override
    Patch patch() {
      return Prototypes.reopen(Shop.class, "price", call -> call.proceed(3));
    }

    public static void main(String[] args) throws IOException {
      start();
      new MixinAdvice().run();
    }
  }

  static class MixinMethods extends Program {
    interface Priced {
      int price(int count);
    }

    static class Base implements Proto, Priced {
      @Override
      public int price(int count) {
        return 10 * count;
      }
    }

    static class Rebate extends Mixin<Priced> {
      public int price(int count) {
        return _super.price(count) - 1;
      }
    }

    static class Tax extends Mixin<Priced> {
      public int price(int count) {
        return 2 * this.<Integer>_super(count);
      }

      @Adds
      public void close() {
        _super();
      }
    }

    interface Rounded extends Proto, Priced {
      @Override
      default int price(int count) {
        return this.<Integer>_super(count) / 4 * 4;
      }
    }

    @With({Rebate.class, Tax.class})
    static class Shop extends Base {
      @Override
      public int price(int count) {
        return 1000 + this.<Integer>_super(count);
      }
    }

    @With(Rebate.class)
    static class Stall extends Base {}

    static class Kiosk extends Stall implements Rounded {
      @Override
      public int price(int count) {
        return _super(count);
      }
    }

    @Override
    List<Object> results() {
      return List.of(new Shop().price(2), new Stall().price(2), new Kiosk().price(2));
    }

    @Override
    Patch patch() {
      return Prototypes.reopen(Base.class, Rebate.class);
    }

    public static void main(String[] args) throws IOException {
      start();
      new MixinMethods().run();
    }
  }

  static class Inherited extends Program {
    static class Library {
      int price(int count) {
        return 10 * count;
      }
    }

    static class Rebate extends Mixin<Library> {
      public int price(int count) {
        return _super.price(count) - 1;
      }

      @Override
      public boolean equals(Object other) {
        return !_super.equals(other);
      }

      @Override
      public int hashCode() {
        return 0;
      }
    }

    static class Marked extends Library implements Proto {}

    @With(Rebate.class)
    static class Shop extends Marked {}

    static class Stall extends Library implements Proto {
      @Around("price")
      Object twice(Invocation call) throws Throwable {
        return 2 * (int) call.proceed();
      }
    }

    @Override
    List<Object> results() {
      return List.of(new Shop().price(2), new Stall().price(2), new Shop().equals(new Shop()));
    }

    @Override
    Patch patch() {
      return Prototypes.reopen(Library.class, "price", call -> (int) call.proceed() + 100);
    }

    public static void main(String[] args) throws IOException {
      start();
      new Inherited().run();
    }
  }

  static class MixinMembers extends Program {
    interface Ledger {
      int book();

      int bookLater();

      boolean holdsLock();
    }

    abstract static class Booking extends Mixin<Shop> implements Ledger {
      @Shadow static int opened;
      @Shadow long total;
      private int calls = 100;

      @Shadow
      abstract int rate();

      @Override
      public int book() {
        total += rate() + opened;
        return next() + self.id;
      }

      private int next() {
        return ++calls;
      }

      /** An inner class uses {@code this} as a value, so this method has no twin. */
      @Override
      public int bookLater() {
        return new IntSupplier() {
          @Override
          public int getAsInt() {
            return book() + calls + (int) total + self.id;
          }
        }.getAsInt();
      }

      @Override
      public synchronized boolean holdsLock() {
        return Thread.holdsLock(self);
      }
    }

    @With(Booking.class)
    static class Shop {
      private static int opened = 1;
      final int id = Integer.parseInt("1000");
      private long total;

      private int rate() {
        return 4;
      }
    }

    @Override
    List<Object> results() {
      Shop shop = new Shop();
      Ledger ledger = (Ledger) shop;
      return List.of(ledger.book(), ledger.bookLater(), shop.total, ledger.holdsLock());
    }

    @Override
    Patch patch() {
      return Prototypes.reopen(Shop.class, "rate", call -> 9);
    }

    public static void main(String[] args) throws IOException {
      start();
      new MixinMembers().run();
    }
  }

  static class AroundAdvice extends Program {
    interface Bounded extends Proto {
      @Around("price")
      default Object bound(Invocation call) throws Throwable {
        return call.proceed(Math.min(5, (int) call.args()[0]));
      }
    }

    static class Tax extends Mixin<Shop> {
      @Around("price")
      Object add(Invocation call) throws Throwable {
        return (int) call.proceed() + 1;
      }
    }

    @With(Tax.class)
    static class Shop implements Bounded {
      int price(int count) {
        return 10 * count;
      }

      @Around("price")
      Object twice(Invocation call) throws Throwable {
        return 2 * (int) call.proceed();
      }
    }

    static class Free extends Mixin<Shop> {
      public int price(int count) {
        return -_super.price(count);
      }
    }

    private final Shop shop = new Shop();

    @Override
    List<Object> results() {
      return List.of(shop.price(7), new Shop().price(1));
    }

    @Override
    Patch patch() {
      return Prototypes.mixin(shop, Free.class);
    }

    public static void main(String[] args) throws IOException {
      start();
      new AroundAdvice().run();
    }
  }

  static class Inits extends Program {
    static class Stamping extends Mixin<Shop> {
      @Init
      void stamp(long size) {
        self.log.add(size);
      }
    }

    interface Opening extends Proto {
      @Init
      default void open() {
        ((Shop) this).log.add("open");
      }
    }

    @With(Stamping.class)
    static class Shop implements Opening {
      final List<Object> log = new ArrayList<>();

      Shop() {
        this(3);
      }

      Shop(int size) {}

      @Init
      void ready() {
        log.add("ready");
      }
    }

    static class Late extends Mixin<Shop> {
      @Init
      void late(Integer size) {
        self.log.add(-size);
      }
    }

    @Override
    List<Object> results() {
      return List.of(new Shop().log, new Shop(4).log);
    }

    @Override
    Patch patch() {
      return Prototypes.reopen(Shop.class, Late.class);
    }

    public static void main(String[] args) throws IOException {
      start();
      new Inits().run();
    }
  }
}
