package com.acme.promises;

import static org.assertj.core.api.Assertions.assertThat;

import com.acme.support.Project;
import io.protoweave.Plugin;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.SortedSet;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** Holds each module's public signatures against the {@code signatures.txt} beside its sources. */
class SignaturesIT {
  @ParameterizedTest
  @CsvSource({"api, io.protoweave", "agent, io.protoweave.agent", "mixins, io.protoweave.mixins"})
  void nothingThatWasPublicHasChanged(String module, String packageName) throws Exception {
    Path root = Project.ROOT.resolve(module);
    SortedSet<String> present =
        Signatures.of(root.resolve("target/protoweave-" + module + ".jar"), packageName);
    Path fresh = Files.write(root.resolve("target/signatures.txt"), present);
    List<String> baseline = Files.readAllLines(root.resolve("signatures.txt"));
    assertThat(Signatures.breaks(baseline, present))
        .as("breaks of what users were promised")
        .isEmpty();
    assertThat(baseline)
        .as("what is public stays for good; if that is meant, commit %s", fresh)
        .containsAll(present);
  }

  @Test
  void aChangedSignatureAndANewAbstractMethodAreBreaksAndANewDefaultIsNot() {
    List<String> present = Signatures.of(Plugin.class);
    assertThat(
            Signatures.breaks(
                present.stream().map(line -> line.replace("int order", "long order")).toList(),
                present))
        .containsExactly("gone: io.protoweave.Plugin: public default long order()");
    assertThat(
            Signatures.breaks(
                present.stream().filter(line -> !line.matches(".* (name|order)\\(\\)")).toList(),
                present))
        .containsExactly("newly abstract: io.protoweave.Plugin: public abstract String name()");
  }
}
