package io.protoweave.internal.edit.plan;

import static org.objectweb.asm.Opcodes.ACC_ENUM;

import io.protoweave.internal.edit.diff.ClassVersions;
import io.protoweave.internal.edit.diff.Nodes;
import io.protoweave.internal.edit.diff.StaticDiff;
import java.util.Map;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/**
 * A new version of one class, prepared for the loaded class. It refers to no class or loader.
 *
 * @param base the class file without any patch
 * @param wanted the new class file, with the numbered parts renamed to match
 * @param overlay a class file with the code for the methods that the loaded class has
 * @param baseCode a hash of each method's code in {@code base}, by its key
 * @param changed the keys of the loaded methods whose behaviour changes
 * @param companion the name of the class that holds the added methods, if there is one
 * @param remnants class files with what must stay in the class after the patch, by a name that a
 *     later version of it has too
 * @param overrides the keys of the added methods that override an inherited one
 * @param initialisedFields the added instance fields whose initialisers the companion has
 * @param hasLateInitialiser whether the companion has the static initialiser, because the loaded
 *     class has none
 */
@SuppressWarnings("ArrayRecordComponent")
public record ClassEdit(
    ClassVersions versions,
    byte[] base,
    byte[] wanted,
    byte[] overlay,
    Map<String, String> baseCode,
    Set<String> changed,
    @Nullable String companion,
    Map<String, byte[]> remnants,
    Set<String> overrides,
    Set<String> initialisedFields,
    StaticDiff statics,
    boolean hasLateInitialiser) {

  public String name() {
    return versions.loaded().name();
  }

  public boolean addsEnumConstants() {
    return versions.wanted().fields().stream()
        .anyMatch(field -> field.is(ACC_ENUM) && versions.adds(field));
  }

  public boolean addsConstructors() {
    return remnants.keySet().stream().anyMatch(key -> key.startsWith(Nodes.CONSTRUCTOR));
  }
}
