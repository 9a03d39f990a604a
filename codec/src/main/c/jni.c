/* The native methods of NativeKernel.java. All data is in one direct buffer, so no array is pinned. */
#include <jni.h>

#include "kernel.h"

#define METHOD(name) JNICALL Java_io_anyorder_fec_internal_kernel_NativeKernel_##name
#define UNUSED __attribute__((unused))

JNIEXPORT jint JNICALL JNI_OnLoad(UNUSED JavaVM *vm, UNUSED void *reserved) {
  fill_tables();
  return JNI_VERSION_1_8;
}

JNIEXPORT jstring METHOD(nameOf)(JNIEnv *env, UNUSED jclass type, jint index) {
  const kernel *k = find_kernel(index);
  return k ? (*env)->NewStringUTF(env, k->name) : NULL;
}

JNIEXPORT jboolean METHOD(multiplyRows)(JNIEnv *env, UNUSED jclass type, jint index, jobject buffer,
                                        jint rows, jint columns, jint width) {
  return checked_multiply(find_kernel(index), (*env)->GetDirectBufferAddress(env, buffer),
                          (*env)->GetDirectBufferCapacity(env, buffer), rows, columns, width);
}

JNIEXPORT jboolean METHOD(runSteps)(JNIEnv *env, UNUSED jclass type, jint index, jobject buffer,
                                    jint steps, jint rows, jint width) {
  return checked_run(find_kernel(index), (*env)->GetDirectBufferAddress(env, buffer),
                     (*env)->GetDirectBufferCapacity(env, buffer), steps, rows, width);
}
