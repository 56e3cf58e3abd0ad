package io.protoweave.internal.weave;

import io.protoweave.internal.read.Api;
import io.protoweave.internal.read.AttributeInfo;
import io.protoweave.internal.read.ClassInfo;
import io.protoweave.internal.read.ClassParser;
import io.protoweave.internal.read.ClassPool;
import io.protoweave.internal.read.MethodInfo;
import io.protoweave.internal.read.Problems;
import io.protoweave.internal.read.Types;
import io.protoweave.internal.util.Log;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.Set;
import org.objectweb.asm.ClassReader;

/** Tells of code that would do nothing, or not what it seems to. Each warning is given once. */
public final class Warnings {
  private static final Set<String> NEED_A_MARKER =
      Set.of(
          Api.BEFORE,
          Api.AFTER,
          Api.AROUND,
          Api.INIT,
          Api.CREATED,
          Api.DISPATCH,
          Api.ATTRIBUTE,
          Api.DEFAULT,
          Api.FOLD,
          Api.CLASS_HOOK);

  private Warnings() {}

  /** {@code pool} is that of the code, with which the memory of its warnings goes. */
  public static void give(ClassPool pool, Problems doubts) {
    for (String doubt : doubts.all()) {
      if (pool.derived(Problems.class).putIfAbsent(doubt, doubts) == null) {
        Log.print("Warning: " + doubt);
      }
    }
  }

  static void ofUnmarked(String name, ClassReader reader, Set<String> apiNames) {
    if (apiNames.isEmpty() || Collections.disjoint(NEED_A_MARKER, apiNames)) {
      return;
    }
    ClassInfo info = ClassParser.describe(ClassParser.tree(reader));
    List<String> places = new ArrayList<>();
    for (AttributeInfo attribute : AttributeInfo.declaredBy(info)) {
      places.add(attribute.field().place());
    }
    for (MethodInfo method : info.methods()) {
      if (method.isWritten()
          && !Collections.disjoint(method.annotations().values().keySet(), NEED_A_MARKER)) {
        places.add(method.place());
      }
    }
    for (String place : places) {
      Log.print(
          place
              + " is annotated, but does nothing: "
              + Types.spell(name)
              + " is not marked. Let it implement Proto.");
    }
  }
}
