// Stands in for the Vulkan loader, passes every call on to the real one, and misbehaves as these variables say.
// They are read at each call, so a test can change them while it runs.
//
//   MOCK_LOADER      the path of the real loader
//   MOCK_DISCRETE    if set, every adapter claims to be a discrete card
//   MOCK_MAX_BYTES   a larger buffer finds no memory
//   MOCK_LOSE        if a file has this name, the device is lost in the next wait
//   MOCK_SHADER      a file of SPIR-V that replaces every shader in double precision
//   MOCK_LOG         a file that gets the workgroups of each dispatch, and the thread's CPU seconds at each wait
#define _GNU_SOURCE
#include <dlfcn.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <time.h>
#include <unistd.h>

// The numbers and the starts of the structures are those of vulkan_core.h.
enum { OUT_OF_DEVICE_MEMORY = -2, DEVICE_LOST = -4, DISCRETE_GPU = 2 };
struct Properties { uint32_t api, driver, vendor, device, type; };
struct BufferInfo { uint32_t kind; void *next; uint32_t flags; uint64_t size; };
struct ShaderInfo { uint32_t kind; void *next; uint32_t flags; size_t size; const void *code; };
// The instruction `OpCapability Float64` of SPIR-V.
static const uint32_t USES_DOUBLES[2] = {2 << 16 | 17, 10};

static void (*real_properties)(void *, struct Properties *);
static int (*real_create_buffer)(void *, struct BufferInfo *, void *, void *);
static int (*real_create_shader)(void *, struct ShaderInfo *, void *, void *);
static void (*real_dispatch)(void *, uint32_t, uint32_t, uint32_t);
static int (*real_wait)(void *, void *, uint64_t);
static void *(*real_device_function)(void *, const char *);

static void properties(void *adapter, struct Properties *result) {
    real_properties(adapter, result);
    if (getenv("MOCK_DISCRETE")) result->type = DISCRETE_GPU;
}

static int create_buffer(void *device, struct BufferInfo *info, void *allocator, void *buffer) {
    const char *limit = getenv("MOCK_MAX_BYTES");
    if (limit && info->size > strtoull(limit, NULL, 10)) return OUT_OF_DEVICE_MEMORY;
    return real_create_buffer(device, info, allocator, buffer);
}

static int create_shader(void *device, struct ShaderInfo *info, void *allocator, void *shader) {
    static uint32_t code[1 << 20];
    struct ShaderInfo given = *info;
    const char *path = getenv("MOCK_SHADER");
    if (path && memmem(info->code, info->size, USES_DOUBLES, sizeof USES_DOUBLES)) {
        FILE *file = fopen(path, "rb");
        given.size = fread(code, 1, sizeof code, file);
        given.code = code;
        fclose(file);
    }
    return real_create_shader(device, &given, allocator, shader);
}

static void note(const char *event, double number) {
    const char *path = getenv("MOCK_LOG");
    if (!path) return;
    FILE *file = fopen(path, "a");
    fprintf(file, "%s %f\n", event, number);
    fclose(file);
}

static void dispatch(void *commands, uint32_t x, uint32_t y, uint32_t z) {
    note("dispatch", x * y * z);
    real_dispatch(commands, x, y, z);
}

static int wait_for_device(void *device, void *semaphores, uint64_t timeout) {
    struct timespec used;
    clock_gettime(CLOCK_THREAD_CPUTIME_ID, &used);
    note("wait", used.tv_sec + 1e-9 * used.tv_nsec);
    int status = real_wait(device, semaphores, timeout);
    const char *signal = getenv("MOCK_LOSE");
    return signal && access(signal, F_OK) == 0 ? DEVICE_LOST : status;
}

#define REPLACE(wanted, real, mock) if (found && !strcmp(name, wanted)) return real = found, (void *)mock

static void *device_function(void *device, const char *name) {
    void *found = real_device_function(device, name);
    REPLACE("vkCreateBuffer", real_create_buffer, create_buffer);
    REPLACE("vkCreateShaderModule", real_create_shader, create_shader);
    REPLACE("vkCmdDispatch", real_dispatch, dispatch);
    REPLACE("vkWaitSemaphores", real_wait, wait_for_device);
    return found;
}

void *vkGetInstanceProcAddr(void *instance, const char *name) {
    void *(*real)(void *, const char *) = dlsym(dlopen(getenv("MOCK_LOADER"), RTLD_NOW), "vkGetInstanceProcAddr");
    void *found = real(instance, name);
    REPLACE("vkGetPhysicalDeviceProperties", real_properties, properties);
    REPLACE("vkGetDeviceProcAddr", real_device_function, device_function);
    return found;
}
