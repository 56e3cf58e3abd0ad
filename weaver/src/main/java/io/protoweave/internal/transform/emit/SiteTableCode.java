package io.protoweave.internal.transform.emit;

import static org.objectweb.asm.Opcodes.AALOAD;
import static org.objectweb.asm.Opcodes.ACC_FINAL;
import static org.objectweb.asm.Opcodes.ACC_PRIVATE;
import static org.objectweb.asm.Opcodes.ACC_PUBLIC;
import static org.objectweb.asm.Opcodes.ACC_STATIC;
import static org.objectweb.asm.Opcodes.ACONST_NULL;
import static org.objectweb.asm.Opcodes.ALOAD;
import static org.objectweb.asm.Opcodes.ARETURN;
import static org.objectweb.asm.Opcodes.ASTORE;
import static org.objectweb.asm.Opcodes.BIPUSH;
import static org.objectweb.asm.Opcodes.CHECKCAST;
import static org.objectweb.asm.Opcodes.DUP;
import static org.objectweb.asm.Opcodes.F_FULL;
import static org.objectweb.asm.Opcodes.GETSTATIC;
import static org.objectweb.asm.Opcodes.GOTO;
import static org.objectweb.asm.Opcodes.IFNULL;
import static org.objectweb.asm.Opcodes.IF_ACMPEQ;
import static org.objectweb.asm.Opcodes.IF_ACMPNE;
import static org.objectweb.asm.Opcodes.ILOAD;
import static org.objectweb.asm.Opcodes.INVOKESTATIC;
import static org.objectweb.asm.Opcodes.INVOKEVIRTUAL;

import io.protoweave.internal.protocol.SyntheticNames;
import io.protoweave.internal.protocol.TableRow;
import io.protoweave.internal.protocol.TableSiteForm;
import io.protoweave.internal.support.Types;
import org.objectweb.asm.Label;
import org.objectweb.asm.MethodVisitor;
import org.objectweb.asm.Opcodes;
import org.objectweb.asm.Type;
import org.objectweb.asm.commons.GeneratorAdapter;

/**
 * Writes the bridge's table, and the two methods that read it. With a key, the method reads:
 *
 * <pre>{@code
 * Object[] row = sites[number];
 * if (row != null) {
 *   MethodHandle state = ((MutableCallSite) row[SWITCH]).getTarget();
 *   if (state == row[VALID]) {
 *     // for each pair:
 *     if (row[KEY] == key && row[KEY + 1] != null) return row[KEY + 1];
 *   } else if (state != row[STALE]) return state.invokeExact(key);
 * }
 * return engine.apply("site", new Object[] {sites, number, key});
 * }</pre>
 *
 * <p>The table is {@code @Stable}, so the JIT treats each element that is not null as a constant.
 * With a constant key, the whole method compiles to the step.
 */
final class SiteTableCode {
  /** The bridge's method that asks the agent for a step that the table does not have. */
  static final String MISS = "linkSite";

  static final String MISS_DESCRIPTOR =
      "([[Ljava/lang/Object;ILjava/lang/Object;)Ljava/lang/Object;";

  private static final String FIELD = "sites";
  private static final Type TABLE = Type.getType("[[Ljava/lang/Object;");
  private static final String HANDLE = "java/lang/invoke/MethodHandle";
  private static final String SWITCH = "java/lang/invoke/MutableCallSite";

  private static final int NUMBER = 0;
  private static final int KEY = 1;
  private static final int ROW = 2;

  /** The local variable that holds first the state, and then a step. */
  private static final int FOUND = 3;

  private final MethodVisitor code;

  private SiteTableCode(MethodVisitor code) {
    this.code = code;
  }

  static void addTo(GeneratedClass bridge) {
    bridge
        .node
        .visitField(ACC_PRIVATE | ACC_STATIC | ACC_FINAL, FIELD, TABLE.getDescriptor(), null, null)
        .visitAnnotation("Ljdk/internal/vm/annotation/Stable;", true);
    GeneratorAdapter initialiser = bridge.method(ACC_STATIC, "<clinit>", "()V");
    initialiser.push(TableRow.CAPACITY);
    initialiser.newArray(Types.OBJECTS);
    initialiser.putStatic(bridge.type(), FIELD, TABLE);
    initialiser.returnValue();
    addReader(bridge, false);
    addReader(bridge, true);
  }

  private static void addReader(GeneratedClass bridge, boolean hasKey) {
    MethodVisitor code =
        bridge.node.visitMethod(
            ACC_PUBLIC | ACC_STATIC,
            TableSiteForm.METHOD,
            hasKey ? TableSiteForm.WITH_KEY : TableSiteForm.WITHOUT_KEY,
            null,
            null);
    code.visitAnnotation(GeneratedClass.FORCE_INLINE, true);
    code.visitAnnotation("Ljdk/internal/vm/annotation/Hidden;", true);
    new SiteTableCode(code).write(hasKey);
  }

  private void write(boolean hasKey) {
    Label invalid = new Label();
    Label miss = new Label();
    if (!hasKey) {
      code.visitInsn(ACONST_NULL);
      code.visitVarInsn(ASTORE, KEY);
    }
    pushTableAndNumber();
    code.visitInsn(AALOAD);
    code.visitInsn(DUP);
    code.visitVarInsn(ASTORE, ROW);
    code.visitJumpInsn(IFNULL, miss);
    pushElement(TableRow.SWITCH);
    code.visitTypeInsn(CHECKCAST, SWITCH);
    code.visitMethodInsn(INVOKEVIRTUAL, SWITCH, "getTarget", "()L" + HANDLE + ";", false);
    code.visitInsn(DUP);
    code.visitVarInsn(ASTORE, FOUND);
    pushElement(TableRow.VALID);
    code.visitJumpInsn(IF_ACMPNE, invalid);
    for (int i = 0; i < (hasKey ? TableRow.MOST_KEYS : 1); i++) {
      returnStep(TableRow.FIRST_KEY + 2 * i, hasKey, miss);
    }
    if (hasKey) {
      code.visitJumpInsn(GOTO, miss);
    }

    mark(invalid, Opcodes.INTEGER, Types.OBJECT_NAME, Types.OBJECTS.getInternalName(), HANDLE);
    code.visitVarInsn(ALOAD, FOUND);
    pushElement(TableRow.STALE);
    code.visitJumpInsn(IF_ACMPEQ, miss);
    code.visitVarInsn(ALOAD, FOUND);
    code.visitVarInsn(ALOAD, KEY);
    code.visitMethodInsn(
        INVOKEVIRTUAL, HANDLE, "invokeExact", "(Ljava/lang/Object;)Ljava/lang/Object;", false);
    code.visitInsn(ARETURN);

    mark(miss, Opcodes.INTEGER, Types.OBJECT_NAME);
    pushTableAndNumber();
    code.visitVarInsn(ALOAD, KEY);
    code.visitMethodInsn(INVOKESTATIC, SyntheticNames.BRIDGE, MISS, MISS_DESCRIPTOR, false);
    code.visitInsn(ARETURN);
  }

  /** The step is null while another thread is writing the pair, or is clearing the row. */
  private void returnStep(int pair, boolean hasKey, Label miss) {
    Label next = new Label();
    if (hasKey) {
      pushElement(pair);
      code.visitVarInsn(ALOAD, KEY);
      code.visitJumpInsn(IF_ACMPNE, next);
    }
    pushElement(pair + 1);
    code.visitInsn(DUP);
    code.visitVarInsn(ASTORE, FOUND);
    code.visitJumpInsn(IFNULL, miss);
    code.visitVarInsn(ALOAD, FOUND);
    code.visitInsn(ARETURN);
    if (hasKey) {
      mark(next, Opcodes.INTEGER, Types.OBJECT_NAME, Types.OBJECTS.getInternalName());
    }
  }

  private void pushTableAndNumber() {
    code.visitFieldInsn(GETSTATIC, SyntheticNames.BRIDGE, FIELD, TABLE.getDescriptor());
    code.visitVarInsn(ILOAD, NUMBER);
  }

  private void pushElement(int index) {
    code.visitVarInsn(ALOAD, ROW);
    code.visitIntInsn(BIPUSH, index);
    code.visitInsn(AALOAD);
  }

  private void mark(Label label, Object... locals) {
    code.visitLabel(label);
    code.visitFrame(F_FULL, locals.length, locals, 0, new Object[0]);
  }
}
