package io.protoweave.internal.objects.operations;

import io.protoweave.internal.runtime.stack.ClassStacks;
import io.protoweave.internal.support.PerClass;
import io.protoweave.internal.support.Problems;
import java.util.List;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.function.BiFunction;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;

/**
 * The interceptors that run when the api creates an object: those of its class, newest first, and
 * then those of its supertypes. They never run for {@code new}.
 */
public final class CreationLayers {
  private static final ClassValue<List<Entry>> ALL =
      new PerClass<>() {
        @Override
        protected List<Entry> make(Class<?> type) {
          return new CopyOnWriteArrayList<>();
        }
      };

  private CreationLayers() {}

  /** Makes an object from a constructor's arguments. */
  public interface Maker extends Function<@Nullable Object @Nullable [], Object> {}

  /**
   * Gives each layer its own identity, so that one interceptor can be added twice and removed once.
   */
  private static final class Entry {
    final BiFunction<Object, Object, Object> layer;

    Entry(BiFunction<Object, Object, Object> layer) {
      this.layer = layer;
    }
  }

  /**
   * Adds a layer, and returns an action that removes it.
   *
   * @param layer takes {@code {name, args}} and the {@link Maker} beneath
   */
  public static Runnable add(Class<?> type, BiFunction<Object, Object, Object> layer) {
    Entry entry = new Entry(layer);
    ALL.get(type).add(entry);
    return () -> ALL.get(type).remove(entry);
  }

  static Object run(Class<?> type, @Nullable Object @Nullable [] args, Maker bottom) {
    List<ClassStacks> lineage = ClassStacks.of(type).lineage();
    Maker maker = bottom;
    for (int i = lineage.size() - 1; i >= 0; i--) {
      for (Entry entry : ALL.get(lineage.get(i).type())) {
        Maker beneath = maker;
        maker =
            arguments ->
                checked(type, entry.layer.apply(new Object[] {type.getName(), arguments}, beneath));
      }
    }
    return maker.apply(args);
  }

  private static Object checked(Class<?> type, @Nullable Object made) {
    if (made == null || !type.isInstance(made)) {
      throw Problems.error(
          "A layer on the creation of "
              + type.getName()
              + " returned "
              + (made == null ? "null" : "a " + made.getClass().getName())
              + ".",
          "Instances.intercept",
          "Return a " + type.getSimpleName() + ", such as what proceed() gives.");
    }
    return made;
  }
}
