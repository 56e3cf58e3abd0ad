package io.protoweave.agent.internal.source;

import io.protoweave.WeaveException;
import io.protoweave.agent.internal.compile.ClassFamily;
import io.protoweave.agent.internal.compile.ClassSupply;
import io.protoweave.agent.internal.compile.PatchCompiler;
import io.protoweave.agent.internal.compile.SourceFile;
import io.protoweave.internal.edit.plan.EditBundle;
import io.protoweave.internal.hotfix.PatchBundle;
import io.protoweave.internal.support.Problems;
import io.protoweave.internal.support.Types;
import java.io.IOException;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.TreeMap;
import java.util.function.Consumer;
import java.util.regex.Pattern;
import javax.tools.Diagnostic;
import javax.tools.JavaFileObject;
import org.jspecify.annotations.Nullable;

/**
 * Compiles a patch's sources, among which some may be edits of what {@code source} printed.
 *
 * <p>For each of those, the class is decompiled again. {@link SourceEdit} finds the members whose
 * text differs, and all other code is replaced by stubs. Both texts are then compiled, and {@link
 * FamilyMerge} carries the differences between the two results over to the loaded class files.
 */
public final class DecompiledSources implements PatchCompiler.Finisher {
  /**
   * Vineflower indents by three spaces, which few people do. Other unmarked files are not worth
   * decompiling for.
   */
  private static final Pattern DECOMPILER_LAYOUT = Pattern.compile("(?m)^\\S.*\\{\\R+ {3}[\\w@/<]");

  private static final double LEAST_LIKENESS = 0.5;

  /** On a few methods, Vineflower's output depends on identity hash codes. */
  private static final int MOST_TRIES = 8;

  private final ClassSupply supply;
  private final List<SourceEdit> edits = new ArrayList<>();

  private DecompiledSources(ClassSupply supply) {
    this.supply = supply;
  }

  /**
   * As {@link PatchCompiler#compile}, which is all that happens to sources that were not
   * decompiled.
   */
  public static PatchBundle compile(
      List<SourceFile> sources, ClassSupply supply, EditBundle classFiles, Consumer<String> warn)
      throws IOException {
    DecompiledSources all = new DecompiledSources(supply);
    List<SourceFile> files = new ArrayList<>(sources);
    Map<Integer, SourceEdit> byPlace = new TreeMap<>();
    Set<String> redefined = new HashSet<>();
    for (int place = 0; place < files.size(); place++) {
      SourceEdit edit = all.recognise(files.get(place));
      if (edit != null) {
        byPlace.put(place, edit);
        all.edits.add(edit);
        redefined.addAll(edit.redefinedNames());
      }
    }
    byPlace.forEach(
        (place, edit) -> {
          edit.chooseMembers(redefined, warn);
          files.set(place, edit.stubbedEdit());
        });
    return PatchCompiler.compile(files, supply, classFiles, warn, all);
  }

  private @Nullable SourceEdit recognise(SourceFile file) throws IOException {
    String text = file.getCharContent(true).toString();
    SourceMark mark = SourceMark.in(text);
    if (mark == null && !DECOMPILER_LAYOUT.matcher(text).find()) {
      return null;
    }
    SourceOutline outline = new SourceOutline(file);
    if (mark == null) {
      return outline.topLevelClasses.size() == 1 && outline.syntaxErrors.isEmpty()
          ? guess(outline)
          : null;
    }
    SourceEdit edit = new SourceEdit(decompileAgain(mark, file), outline);
    for (Diagnostic<? extends JavaFileObject> error : outline.syntaxErrors) {
      // The decompiler's own syntax errors go away with the stubs.
      SourceMember member = outline.memberAt(error.getPosition());
      if (edit.shown.syntaxErrors.isEmpty()
          || (member != null && !member.readsAs(edit.shown.members.get(member.key())))) {
        throw new WeaveException("The patch does not compile:\n" + error);
      }
    }
    if (!outline.topLevelClasses.contains(mark.family())) {
      throw Problems.error(
          "The file was decompiled from "
              + Types.spell(mark.family())
              + ", and no longer declares that class.",
          file.getName(),
          "Keep the class's name and its package line. For another class, remove the first comment.");
    }
    return edit;
  }

  private Decompilation decompileAgain(SourceMark mark, SourceFile file) throws IOException {
    String name = Types.spell(mark.family());
    ClassFamily family =
        supply.versionsOf(mark.family()).stream()
            .filter(version -> SourceMark.versionOf(version).equals(mark.version()))
            .findFirst()
            .orElseThrow(
                () ->
                    Problems.error(
                        "The file was decompiled from another version of "
                            + name
                            + " than the one that it is to change.",
                        file.getName(),
                        "Run source again and repeat the edit. For pack, run source while no patch edits the class."));
    for (int tries = 0; tries < MOST_TRIES; tries++) {
      Decompilation again = Decompilation.of(family, supply);
      if (again.mark().equals(mark)) {
        return again;
      }
    }
    throw Problems.error(
        name + " now decompiles to another text, so your edits cannot be told from the rest.",
        file.getName(),
        "Use the JDK, the release of Protoweave and the libraries that source had, or run source again and repeat the edit.");
  }

  /**
   * Recognises a decompiled source whose mark has been deleted, by the members that still read as
   * the decompiler writes them.
   */
  private @Nullable SourceEdit guess(SourceOutline outline) throws IOException {
    SourceEdit best = null;
    try {
      for (ClassFamily version : supply.versionsOf(outline.topLevelClasses.get(0))) {
        SourceEdit edit = new SourceEdit(Decompilation.of(version, supply), outline);
        if (edit.likeness() >= LEAST_LIKENESS
            && (best == null || edit.likeness() > best.likeness())) {
          best = edit;
        }
      }
    } catch (WeaveException notDecompilable) {
      // It is a mixin or a new class, or source cannot have printed it.
      return null;
    }
    return best;
  }

  @Override
  public Optional<String> hint() {
    return edits.isEmpty()
        ? Optional.empty()
        : Optional.of(
            "A decompiler's text can have errors of its own. Mend those above: they are in declarations, in members that you have edited, or in members that use a name whose declaration you have changed.");
  }

  @Override
  public Map<String, byte[]> finish(Map<String, byte[]> output, PatchCompiler.Recompiler compiler)
      throws IOException {
    Map<String, byte[]> merged = new LinkedHashMap<>(output);
    for (SourceEdit edit : edits) {
      ClassFamily loaded = edit.base.family();
      ClassFamily original =
          ClassFamily.collect(loaded.name(), compileOriginal(edit, compiler)::get);
      ClassFamily edited = ClassFamily.collect(loaded.name(), output::get);
      merged.keySet().removeAll(edited.files().keySet());
      merged.putAll(FamilyMerge.of(loaded, original, edited));
    }
    return merged;
  }

  private static Map<String, byte[]> compileOriginal(
      SourceEdit edit, PatchCompiler.Recompiler compiler) throws IOException {
    while (true) {
      PatchCompiler.Attempt attempt = compiler.compile(edit.stubbedOriginal());
      if (attempt.errors().isEmpty()) {
        return attempt.output();
      }
      boolean hasNewStubs = false;
      for (Diagnostic<? extends JavaFileObject> error : attempt.errors()) {
        hasNewStubs |= edit.giveUpOn(error);
      }
      if (!hasNewStubs) {
        throw edit.unusable(attempt.errors().get(0));
      }
    }
  }
}
