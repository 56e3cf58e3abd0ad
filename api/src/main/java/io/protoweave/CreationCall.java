package io.protoweave;

import static java.util.Objects.requireNonNull;

import java.lang.reflect.Method;
import java.util.function.BiFunction;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;

/**
 * A creation as an {@link Interceptor} sees it. It is created here so that it implements this copy
 * of the api's {@link Invocation}.
 */
final class CreationCall implements Invocation {
  private final String name;
  private final @Nullable Object[] args;
  private final Function<Object, Object> beneath;

  @SuppressWarnings("unchecked")
  private CreationCall(@Nullable Object[] call, Object beneath) {
    this.name = (String) requireNonNull(call[0]);
    this.args = call[1] == null ? new Object[1] : (Object[]) call[1];
    this.beneath = (Function<Object, Object>) beneath;
  }

  static @Nullable BiFunction<Object, Object, @Nullable Object> layerOf(
      @Nullable Interceptor interceptor) {
    return interceptor == null
        ? null
        : (call, beneath) -> {
          try {
            return interceptor.intercept(new CreationCall((Object[]) call, beneath));
          } catch (Throwable e) {
            throw Engine.<RuntimeException>unchecked(e);
          }
        };
  }

  @Override
  public @Nullable Object self() {
    return null;
  }

  @Override
  public String name() {
    return name;
  }

  @Override
  public Method method() {
    throw new WeaveException(
        "The creation of "
            + name
            + " calls no method.\n  Use name() and args() to tell creations apart.");
  }

  @Override
  public @Nullable Object[] args() {
    return args.clone();
  }

  @Override
  public Object proceed() {
    return beneath.apply(args);
  }

  @Override
  public Object proceed(@Nullable Object... others) {
    return beneath.apply(others);
  }
}
