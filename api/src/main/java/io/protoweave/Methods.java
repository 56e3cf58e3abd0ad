package io.protoweave;

import java.util.concurrent.CompletableFuture;
import org.jspecify.annotations.Nullable;

/**
 * Calls methods later. Each is chosen at the moment of the call, as by {@link Prototypes#send}, so
 * it runs through the layers of that moment. Where the target is a {@link Class}, the method is
 * static.
 *
 * <pre>{@code
 * IntSupplier three = Methods.proxy(IntSupplier.class, shop, "price", 3);
 * CompletableFuture<Integer> later = Methods.async(shop, "price", countFuture);
 * }</pre>
 */
public final class Methods {
  private Methods() {}

  /**
   * Returns a method as any functional interface. Its arguments follow {@code firstArgs}.
   *
   * @throws WeaveException if the target has no method of that name
   */
  public static <F> F proxy(
      Class<F> type, Object target, String method, @Nullable Object... firstArgs) {
    return Engine.get(
        "Methods.proxy", type, target, new String[] {method}, firstArgs, Methods.class);
  }

  /** As {@link #proxy}. The first method takes the arguments, and each next one the last result. */
  public static <F> F pipeline(Class<F> type, Object target, String... methods) {
    return Engine.get("Methods.proxy", type, target, methods, new Object[0], Methods.class);
  }

  /**
   * Calls a method on {@link CompletableFuture}'s default executor, once each {@code
   * CompletionStage} among the arguments, or inside their lists, maps and stages' values, has its
   * value. The caller's containers stay as they are. A stage that the method returns is awaited
   * too. A throw or a failed argument fails the future.
   */
  public static <R extends @Nullable Object> CompletableFuture<R> async(
      Object target, String method, @Nullable Object... args) {
    return Engine.get("Methods.async", target, method, args, false, Methods.class);
  }

  /**
   * As {@link #async}, for a method whose last parameter is a {@code BiConsumer<Throwable, R>}. The
   * method ends the future by calling that with an error, or with null and a value.
   */
  public static <R extends @Nullable Object> CompletableFuture<R> asyncWithCallback(
      Object target, String method, @Nullable Object... args) {
    return Engine.get("Methods.async", target, method, args, true, Methods.class);
  }
}
