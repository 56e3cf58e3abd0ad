package io.protoweave.agent.internal.cli;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import com.google.common.jimfs.Configuration;
import com.google.common.jimfs.Jimfs;
import io.protoweave.agent.internal.wire.Mailbox;
import io.protoweave.agent.internal.wire.Message;
import java.io.IOException;
import java.nio.file.FileSystem;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.attribute.AclEntryPermission;
import java.nio.file.attribute.AclEntryType;
import java.nio.file.attribute.AclFileAttributeView;
import java.nio.file.attribute.PosixFilePermissions;
import java.time.Duration;
import java.util.List;
import java.util.Optional;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Test;

/** The rules for Windows and macOS, on file systems in memory. No process is touched. */
class TargetProcessTest {
  private static final String JAVA = "/Library/Java/Home/bin/java";
  private static final Duration OLD = Duration.ofHours(1);

  @AutoClose
  final FileSystem windows =
      Jimfs.newFileSystem(
          Configuration.windows().toBuilder().setAttributeViews("basic", "owner", "acl").build());

  @AutoClose
  final FileSystem mac =
      Jimfs.newFileSystem(
          Configuration.osX().toBuilder().setAttributeViews("basic", "owner", "posix").build());

  private static ProcessFacts unlisted(String executable, Duration age, String... arguments) {
    return new ProcessFacts(42, executable, List.of(arguments), Optional.empty(), age, false);
  }

  private static ProcessFacts ofUser(String user) {
    return new ProcessFacts(42, JAVA, List.of(), Optional.of(user), OLD, false);
  }

  private TargetProcess onMac(ProcessFacts process) throws IOException {
    return TargetProcess.onMac(
        process,
        Files.createDirectories(mac.getPath("/var/folders/T")),
        Files.createDirectories(mac.getPath("/tmp")));
  }

  private static Path post(TargetProcess target) throws IOException {
    return target
        .temporaryThere()
        .resolve(Mailbox.post(target.temporaryHere(), new Message(), target.otherUser()).name());
  }

  @Test
  void onWindowsTheJdkDecidesWhetherAProcessIsAJvm() throws IOException {
    Path temporary = windows.getPath("C:\\Temp");
    assertThat(TargetProcess.onWindows(unlisted("C:\\shop\\prunsrv.exe", Duration.ZERO), temporary))
        .isEqualTo(new TargetProcess(42, null, temporary, temporary, null));
  }

  @Test
  void onWindowsTheTargetsUserIsGrantedTheRequestAndTheReply() throws IOException {
    Path folder =
        post(
            TargetProcess.onWindows(
                ofUser("SHOP\\service"), Files.createDirectory(windows.getPath("C:\\Temp"))));
    for (String file : List.of("request", "reply")) {
      assertThat(
              Files.getFileAttributeView(folder.resolve(file), AclFileAttributeView.class).getAcl())
          .singleElement()
          .satisfies(
              entry -> {
                assertThat(entry.principal().getName()).isEqualTo("SHOP\\service");
                assertThat(entry.type()).isEqualTo(AclEntryType.ALLOW);
                assertThat(entry.permissions())
                    .contains(
                        AclEntryPermission.READ_DATA,
                        AclEntryPermission.WRITE_DATA,
                        AclEntryPermission.SYNCHRONIZE)
                    .doesNotContain(AclEntryPermission.WRITE_ACL);
              });
    }
  }

  @Test
  void onMacAJvmWithoutPerfDataIsKnownByItsLauncherOrItsSocket() throws IOException {
    assertThat(onMac(unlisted(JAVA, OLD, "-XX:-UsePerfData")).temporaryHere())
        .hasToString("/var/folders/T");
    ProcessFacts embedded = unlisted("/Applications/Shop.app/shop", OLD);
    assertThatThrownBy(() -> onMac(embedded))
        .hasMessageContainingAll("not known to be a JVM", "jcmd 42");
    Files.createFile(mac.getPath("/var/folders/T/.java_pid42"));
    assertThat(onMac(embedded).pid()).isEqualTo(42);
  }

  @Test
  void onMacAJvmThatTheSignalCouldEndIsRefused() {
    assertThatThrownBy(() -> onMac(unlisted(JAVA, Duration.ZERO)))
        .hasMessageContaining("not ready");
    assertThatThrownBy(() -> onMac(unlisted(JAVA, OLD, "-Xrs", "-XX:+DisableAttachMechanism")))
        .hasMessageContaining("switched off");
  }

  @Test
  void onMacAnotherUsersRequestIsInTheSharedFolderAndClosedToThirdUsers() throws IOException {
    Path folder = post(onMac(ofUser("service")));
    assertThat(folder.getParent()).hasToString("/tmp");
    assertThat(PosixFilePermissions.toString(Files.getPosixFilePermissions(folder)))
        .isEqualTo("rwx--x--x");
    for (String file : List.of("request", "reply")) {
      assertThat(Files.getOwner(folder.resolve(file)).getName()).isEqualTo("service");
      assertThat(PosixFilePermissions.toString(Files.getPosixFilePermissions(folder.resolve(file))))
          .isEqualTo("rw-------");
    }
  }
}
