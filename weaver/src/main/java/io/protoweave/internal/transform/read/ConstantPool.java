package io.protoweave.internal.transform.read;

import static org.objectweb.asm.Opcodes.V11;
import static org.objectweb.asm.Opcodes.V17;

import io.protoweave.internal.protocol.MemberRef;
import io.protoweave.internal.support.Types;
import java.nio.charset.StandardCharsets;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.HashSet;
import java.util.List;
import java.util.Set;
import java.util.function.Predicate;
import org.objectweb.asm.ClassReader;

/**
 * Scans a class file's constant pool without parsing its members. This is the cheap test of whether
 * a class concerns the agent.
 */
public final class ConstantPool {
  private static final int UTF8 = 1;
  private static final int CLASS = 7;
  private static final int FIELD = 9;
  private static final int INTERFACE_METHOD = 11;

  private ConstantPool() {}

  /**
   * Returns the constants that start with {@code _s}, such as {@code _super}, or that are
   * descriptors of Protoweave types.
   */
  public static Set<String> apiNames(ClassReader reader) {
    Set<String> found = Set.of();
    for (int i = 1; i < reader.getItemCount(); i++) {
      int offset = reader.getItem(i);
      if (offset > 0
          && reader.readByte(offset - 1) == UTF8
          && (startsWith(reader, offset, "_s") || startsWith(reader, offset, "Lio/protoweave/"))) {
        found = new HashSet<>(found);
        byte[] text = reader.readBytes(offset + 2, reader.readUnsignedShort(offset));
        found.add(new String(text, StandardCharsets.UTF_8));
      }
    }
    return found;
  }

  /** Returns the classes that the constants name, arrays aside. */
  public static List<String> classNames(ClassReader reader) {
    List<String> names = new ArrayList<>();
    char[] buffer = new char[reader.getMaxStringLength()];
    for (int i = 1; i < reader.getItemCount(); i++) {
      int offset = reader.getItem(i);
      if (offset > 0 && reader.readByte(offset - 1) == CLASS) {
        String name = reader.readUTF8(offset, buffer);
        if (!name.startsWith("[")) {
          names.add(name);
        }
      }
    }
    return names;
  }

  /**
   * Returns the possible nestmates whose fields this class refers to. Before Java 11 there are
   * none, because javac used synthetic accessor methods.
   */
  public static Set<String> nestmatesWithUsedFields(ClassReader reader) {
    if (reader.readUnsignedShort(6) < V11) {
      return Set.of();
    }
    String name = reader.getClassName();
    Set<String> owners = new HashSet<>();
    char[] buffer = new char[reader.getMaxStringLength()];
    for (int i = 1; i < reader.getItemCount(); i++) {
      int offset = reader.getItem(i);
      String owner =
          offset > 0 && reader.readByte(offset - 1) == FIELD
              ? reader.readClass(offset, buffer)
              : name;
      if (!owner.equals(name) && Types.mayBeNestmates(owner, name)) {
        owners.add(owner);
      }
    }
    return owners;
  }

  private static boolean startsWith(ClassReader reader, int offset, String prefix) {
    if (reader.readUnsignedShort(offset) < prefix.length()) {
      return false;
    }
    for (int i = 0; i < prefix.length(); i++) {
      if (reader.readByte(offset + 2 + i) != prefix.charAt(i)) {
        return false;
      }
    }
    return true;
  }

  /**
   * Opens a class file of any version. The constant pool and the header are enough to tell whether
   * a class concerns the agent, and their layout is the same in versions newer than ASM supports.
   * The reader reports such a version as Java 17.
   */
  public static ClassReader openAnyVersion(byte[] bytes) {
    try {
      return new ClassReader(bytes);
    } catch (IllegalArgumentException tooNew) {
      byte[] copy = bytes.clone();
      Arrays.fill(copy, 4, 7, (byte) 0);
      copy[7] = (byte) V17;
      return new ClassReader(copy);
    }
  }

  /**
   * Returns the fields and methods that the constants refer to, of those whose names pass a test.
   */
  public static List<MemberRef> members(ClassReader reader, Predicate<String> isWanted) {
    List<MemberRef> members = new ArrayList<>();
    char[] buffer = new char[reader.getMaxStringLength()];
    for (int i = 1; i < reader.getItemCount(); i++) {
      int offset = reader.getItem(i);
      int tag = offset > 0 ? reader.readByte(offset - 1) : 0;
      if (tag >= FIELD && tag <= INTERFACE_METHOD) {
        int nameAndType = reader.getItem(reader.readUnsignedShort(offset + 2));
        String name = reader.readUTF8(nameAndType, buffer);
        if (isWanted.test(name)) {
          members.add(
              new MemberRef(
                  reader.readClass(offset, buffer),
                  name,
                  reader.readUTF8(nameAndType + 2, buffer)));
        }
      }
    }
    return members;
  }
}
