package io.protoweave.internal.objects.operations;

import io.protoweave.internal.support.Problems;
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

/**
 * Calls a method once every {@code CompletionStage} among its arguments has completed. Stages
 * nested in lists, maps and the results of other stages are awaited too.
 *
 * <p>Stages complete on any thread. All work on the arguments goes through one queue under this
 * object's lock (a trampoline), so a long chain of completed stages cannot overflow the call stack.
 */
public final class AsyncCalls {
  private final CompletableFuture<@Nullable Object> result = new CompletableFuture<>();

  /** Completes when no stage is left among the arguments. */
  private final CompletableFuture<@Nullable Void> resolved = new CompletableFuture<>();

  private final IdentityHashMap<Object, Object> copies = new IdentityHashMap<>();
  private final Deque<Runnable> work = new ArrayDeque<>();
  private int pendingStages;

  private AsyncCalls() {}

  @SuppressWarnings("FutureReturnValueIgnored")
  public static CompletableFuture<?> call(
      BoundMethods target,
      String method,
      @Nullable Object @Nullable [] given,
      boolean withCallback) {
    AsyncCalls call = new AsyncCalls();
    List<@Nullable Object> args = BoundMethods.listOf(given);
    call.resolved
        .thenRunAsync(() -> call.run(target, method, args, withCallback))
        .exceptionally(call::fail);
    call.submit(
        () -> {
          for (int i = 0; i < args.size(); i++) {
            int index = i;
            if (hasStage(args.get(i))) {
              call.place(args.get(i), value -> args.set(index, value));
            }
          }
        });
    return call.result;
  }

  /**
   * Queues a task, and drains the queue unless an outer call is already doing so. A task stays in
   * the queue while it runs, which is how a nested call knows.
   */
  private synchronized void submit(Runnable task) {
    work.add(task);
    if (work.size() > 1) {
      return;
    }
    try {
      while (!work.isEmpty()) {
        work.element().run();
        work.remove();
      }
      if (pendingStages == 0) {
        resolved.complete(null);
      }
    } catch (Throwable e) {
      work.clear();
      fail(e);
    }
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

  /**
   * Whether an argument contains a stage at any depth. One that does not is passed on without being
   * copied.
   */
  private static boolean hasStage(@Nullable Object argument) {
    Set<Object> visited = Collections.newSetFromMap(new IdentityHashMap<>());
    List<@Nullable Object> unvisited = new ArrayList<>(Collections.singletonList(argument));
    while (!unvisited.isEmpty()) {
      Object value = unvisited.remove(unvisited.size() - 1);
      if (value instanceof CompletionStage) {
        return true;
      }
      if (!partsOf(value).isEmpty() && visited.add(value)) {
        unvisited.addAll(partsOf(value));
      }
    }
    return false;
  }

  /**
   * Passes a resolved value to {@code into}: a container's copy at once, or a stage's result when
   * it completes. Any other value needs no replacing, so nothing is passed.
   */
  private void place(@Nullable Object value, Consumer<@Nullable Object> into) {
    if (value instanceof CompletionStage<?> stage) {
      await(stage, into, Collections.newSetFromMap(new IdentityHashMap<>()));
    } else if (value instanceof Map || value instanceof List) {
      into.accept(copies.computeIfAbsent(value, this::copyOf));
    }
  }

  /**
   * Waits for a stage. {@code chain} holds the stages whose results led to this one, to detect a
   * cycle.
   */
  private void await(CompletionStage<?> stage, Consumer<@Nullable Object> into, Set<Object> chain) {
    if (!chain.add(stage)) {
      throw Problems.error(
          "A stage among the arguments has itself as its value, so it can never be awaited.",
          "Methods.async",
          "Complete it with another value.");
    }
    pendingStages++;
    stage.whenComplete(
        (value, error) -> {
          if (error != null) {
            fail(error);
          } else {
            submit(() -> receive(value, into, chain));
          }
        });
  }

  private void receive(@Nullable Object value, Consumer<@Nullable Object> into, Set<Object> chain) {
    pendingStages--;
    if (value instanceof CompletionStage<?> next) {
      await(next, into, chain);
    } else if (hasStage(value)) {
      place(value, into);
    } else {
      into.accept(value);
    }
  }

  private Object copyOf(Object container) {
    Object copy =
        container instanceof SortedMap<?, ?> sorted
            ? new TreeMap<>(sorted)
            : container instanceof Map<?, ?> map
                ? new LinkedHashMap<>(map)
                : new ArrayList<>((List<?>) container);
    work.add(() -> fill(copy));
    return copy;
  }

  @SuppressWarnings("unchecked")
  private void fill(Object copy) {
    if (copy instanceof Map<?, ?> map) {
      ((Map<Object, @Nullable Object>) map)
          .entrySet()
          .forEach(entry -> place(entry.getValue(), entry::setValue));
    } else {
      List<@Nullable Object> list = (List<@Nullable Object>) copy;
      IntStream.range(0, list.size()).forEach(i -> place(list.get(i), value -> list.set(i, value)));
    }
  }
}
