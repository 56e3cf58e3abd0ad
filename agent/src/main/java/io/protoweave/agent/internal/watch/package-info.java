/**
 * The part of the {@code watch} command that runs in the target JVM.
 *
 * <p>{@code WatchInterceptor} is the layer, which {@code WatchLayers} puts on. On the caller's
 * thread, {@code CallRecorder} has {@code ValueFormatter} turn the arguments and the outcome into
 * text, and queues that text. The thread of {@code RunningWatch} moves the queue to the command,
 * and takes the layer off at the end.
 *
 * <p>Code that runs on the caller's thread must call no method that the application can override,
 * take no lock of an argument or a result, and keep no reference to the application's objects.
 */
@NullMarked
package io.protoweave.agent.internal.watch;

import org.jspecify.annotations.NullMarked;
