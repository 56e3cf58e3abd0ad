package io.protoweave.internal.model;

import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Collection;
import java.util.Collections;
import java.util.Deque;
import java.util.IdentityHashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.SortedMap;
import java.util.TreeMap;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CompletionException;
import java.util.concurrent.CompletionStage;
import java.util.function.BiConsumer;
import java.util.function.Consumer;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/** Calls a method once the stages among its arguments have their values. */
public final class Promises {
  private final CompletableFuture<@Nullable Object> result = new CompletableFuture<>();

  /** For each stage among the arguments, what puts its value in its place. */
  private final List<CompletableFuture<?>> awaited = new ArrayList<>();

  private final IdentityHashMap<Object, Object> copies = new IdentityHashMap<>();
  private final Deque<Object> unfilled = new ArrayDeque<>();

  private Promises() {}

  @SuppressWarnings("FutureReturnValueIgnored")
  public static CompletableFuture<?> call(
      BoundMethods target,
      String method,
      @Nullable Object @Nullable [] given,
      boolean withCallback) {
    Promises call = new Promises();
    List<@Nullable Object> args = BoundMethods.listOf(given);
    for (int i = 0; i < args.size(); i++) {
      int index = i;
      if (hasStage(args.get(i))) {
        call.place(args.get(i), value -> args.set(index, value));
      }
    }
    call.fill();
    CompletableFuture.allOf(call.awaited.toArray(new CompletableFuture<?>[0]))
        .thenRunAsync(() -> call.run(target, method, args, withCallback))
        .exceptionally(call::fail);
    return call.result;
  }

  private void run(
      BoundMethods target, String method, List<@Nullable Object> args, boolean withCallback) {
    if (result.isDone()) {
      return;
    }
    BiConsumer<@Nullable Throwable, @Nullable Object> callback =
        (error, value) -> end(value, error);
    if (withCallback) {
      args.add(callback);
    }
    Object returned = target.send(method, args);
    if (returned instanceof CompletionStage<?> stage) {
      stage.whenComplete(
          (value, error) -> {
            if (error != null || !withCallback) {
              end(value, error);
            }
          });
    } else if (!withCallback) {
      end(returned, null);
    }
  }

  private void end(@Nullable Object value, @Nullable Throwable error) {
    if (error == null) {
      result.complete(value);
    } else {
      fail(error);
    }
  }

  private @Nullable Void fail(Throwable error) {
    result.completeExceptionally(
        error instanceof CompletionException && error.getCause() != null
            ? error.getCause()
            : error);
    return null;
  }

  private static Collection<?> partsOf(@Nullable Object value) {
    return value instanceof Map<?, ?> map
        ? map.values()
        : value instanceof List<?> list ? list : List.of();
  }

  /** An argument without one is passed as it is. */
  private static boolean hasStage(@Nullable Object argument) {
    Set<Object> met = Collections.newSetFromMap(new IdentityHashMap<>());
    List<@Nullable Object> open = new ArrayList<>(Collections.singletonList(argument));
    while (!open.isEmpty()) {
      Object value = open.remove(open.size() - 1);
      if (value instanceof CompletionStage) {
        return true;
      }
      if (!partsOf(value).isEmpty() && met.add(value)) {
        open.addAll(partsOf(value));
      }
    }
    return false;
  }

  /** Hands over a value: a container's copy now, and a stage's result when it comes. */
  private void place(@Nullable Object value, Consumer<@Nullable Object> into) {
    if (value instanceof CompletionStage<?> stage) {
      CompletableFuture<@Nullable Object> placed = new CompletableFuture<>();
      awaited.add(placed);
      stage.whenComplete(
          (arrived, error) -> {
            if (error != null) {
              fail(error);
            } else {
              synchronized (this) {
                into.accept(arrived);
              }
              placed.complete(null);
            }
          });
    } else if (value instanceof Map || value instanceof List) {
      into.accept(copies.computeIfAbsent(value, this::copyOf));
    }
  }

  private Object copyOf(Object container) {
    Object copy =
        container instanceof SortedMap<?, ?> sorted
            ? new TreeMap<>(sorted)
            : container instanceof Map<?, ?> map
                ? new LinkedHashMap<>(map)
                : new ArrayList<>((List<?>) container);
    unfilled.add(copy);
    return copy;
  }

  @SuppressWarnings("unchecked")
  private synchronized void fill() {
    for (Object copy = unfilled.poll(); copy != null; copy = unfilled.poll()) {
      if (copy instanceof Map<?, ?> map) {
        ((Map<Object, @Nullable Object>) map)
            .entrySet()
            .forEach(entry -> place(entry.getValue(), entry::setValue));
      } else {
        List<@Nullable Object> list = (List<@Nullable Object>) copy;
        IntStream.range(0, list.size())
            .forEach(i -> place(list.get(i), value -> list.set(i, value)));
      }
    }
  }
}
