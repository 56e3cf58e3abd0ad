package io.protoweave.internal.objects.operations;

import io.protoweave.WeaveException;
import io.protoweave.internal.runtime.jvm.ApiExceptions;
import io.protoweave.internal.runtime.jvm.VarargsValues;
import io.protoweave.internal.runtime.link.FunctionalObjects;
import io.protoweave.internal.runtime.link.Sender;
import io.protoweave.internal.support.Problems;
import io.protoweave.internal.support.Unchecked;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Collections;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * Binds methods of one target by name, to be called later.
 *
 * @param api a class from the caller's copy of the api, so that errors have a type that the caller
 *     can catch
 */
public record BoundMethods(Object target, Class<?> api) {
  public Object bind(
      Class<?> contract, List<String> names, @Nullable Object @Nullable [] firstArgs) {
    if (names.isEmpty()) {
      throw Problems.error("No method is named.", "Methods.pipeline", "Name at least one.");
    }
    names.forEach(name -> Sender.check(target, name, "Methods.proxy"));
    List<@Nullable Object> first = listOf(firstArgs);
    String source =
        (target instanceof Class<?> type ? type : target.getClass()).getName()
            + "."
            + names.get(names.size() - 1);
    return FunctionalObjects.of(
        contract,
        api,
        source,
        args -> {
          List<@Nullable Object> all = new ArrayList<>(first);
          Collections.addAll(all, args);
          Object result = send(names.get(0), all);
          for (String name : names.subList(1, names.size())) {
            result = send(name, Collections.singletonList(result));
          }
          return result;
        });
  }

  /**
   * Returns the values of a varargs parameter as a mutable list. The method to call has not been
   * chosen yet, so a lone null or an array of a narrower type always counts as one argument.
   */
  static List<@Nullable Object> listOf(@Nullable Object @Nullable [] args) {
    return new ArrayList<>(Arrays.asList(VarargsValues.read(args, lone -> true)));
  }

  @Nullable Object send(String name, List<@Nullable Object> args) {
    try {
      return Sender.send(target, name, args.toArray());
    } catch (WeaveException e) {
      throw ApiExceptions.translate(api, e);
    } catch (Throwable e) {
      throw Unchecked.rethrow(e);
    }
  }
}
