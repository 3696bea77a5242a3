"""Compiles SPIR-V with Mesa's compiler for AMD cards (RADV), which needs no card.

It calls the Vulkan loader through ctypes, so that no C compiler and no headers are needed. The numbers and
the structures are those of vulkan_core.h.
"""

import ctypes
import os
from ctypes import byref, c_char, c_char_p, c_float, c_size_t, c_uint32, c_uint64, c_void_p, pointer
from pathlib import Path

INSTALL = "install the Debian packages libvulkan1 and mesa-vulkan-drivers, or your system's equivalents"
DRIVER_FOLDERS = ("/usr/share/vulkan/icd.d", "/usr/local/share/vulkan/icd.d", "/etc/vulkan/icd.d")

# Values of VkStructureType.
APPLICATION = 0
INSTANCE = 1
QUEUE = 2
DEVICE = 3
SHADER_MODULE = 16
SHADER_STAGE = 18
COMPUTE_PIPELINE = 29
PIPELINE_LAYOUT = 30
SET_LAYOUT = 32
EXECUTABLE_FEATURES = 1000269000
EXECUTABLE = 1000269003
STATISTIC = 1000269004
ROBUSTNESS_FEATURES = 1000286000
ZEROING_FEATURES = 1000325000

VULKAN_1_3 = 1 << 22 | 3 << 12
STORAGE_BUFFER = 7
COMPUTE_STAGE = 0x20
CAPTURE_STATISTICS = 0x40
# VkPhysicalDeviceFeatures is a list of flags. These are its length and two places in it.
FEATURES = 55
ROBUST_BUFFER_ACCESS = 0
SHADER_FLOAT64 = 39
# More than any shader has, and more than the driver reports.
BINDINGS = 32
STATISTICS = 64


class Statistic(ctypes.Structure):
    _fields_ = (
        ("kind", c_uint32),
        ("next", c_void_p),
        ("name", c_char * 256),
        ("description", c_char * 256),
        ("format", c_uint32),
        ("value", c_uint64),
    )


def structure(kind: int, *members: object, chained: ctypes.Structure | None = None) -> ctypes.Structure:
    """A Vulkan structure: its type, the one chained to it, and its members. An `int` has 32 bits."""
    values = [kind, pointer(chained) if chained else c_void_p(), *members]
    values = [c_uint32(value) if isinstance(value, int) else value for value in values]
    fields = [(f"member{index}", type(value)) for index, value in enumerate(values)]
    layout: type[ctypes.Structure] = type("Structure", (ctypes.Structure,), {"_fields_": fields})
    return layout(*values)


def driver() -> Path | None:
    """The file that tells the Vulkan loader where RADV is."""
    found = [path for folder in DRIVER_FOLDERS for path in sorted(Path(folder).glob("radeon_icd*.json"))]
    return next((path for path in found if "i686" not in path.name), None)


class Compiler:
    """A device of one family, with the features that wgpu turns on. A process can make only one."""

    def __init__(self, family: str) -> None:
        manifest = driver()
        if manifest is None:
            raise SystemExit(f"Mesa's Vulkan driver for AMD cards is missing: {INSTALL}")
        os.environ["VK_ICD_FILENAMES"] = os.environ["VK_DRIVER_FILES"] = str(manifest)
        os.environ["RADV_FORCE_FAMILY"] = family
        os.environ["NODEVICE_SELECT"] = "1"
        os.environ["MESA_SHADER_CACHE_DISABLE"] = "true"
        try:
            self.vulkan = ctypes.CDLL("libvulkan.so.1")
        except OSError:
            raise SystemExit(f"the Vulkan loader is missing: {INSTALL}") from None
        self.device = self.open(self.find_card(family))
        binding = c_uint32 * 6
        bindings = [binding(index, STORAGE_BUFFER, 1, COMPUTE_STAGE, 0, 0) for index in range(BINDINGS)]
        description = structure(SET_LAYOUT, 0, BINDINGS, pointer((binding * BINDINGS)(*bindings)))
        set_layout = self.create("vkCreateDescriptorSetLayout", self.device, byref(description))
        description = structure(PIPELINE_LAYOUT, 0, 1, pointer(set_layout), 0, c_void_p())
        self.layout = self.create("vkCreatePipelineLayout", self.device, byref(description))

    def create(self, function: str, *arguments: object) -> c_void_p:
        """Calls a function whose last two arguments are an allocator and the place for a new handle."""
        handle = c_void_p()
        status = getattr(self.vulkan, function)(*arguments, None, byref(handle))
        if status < 0:
            raise SystemExit(f"{function} failed with the status {status}")
        return handle

    def find_card(self, family: str) -> c_void_p:
        application = structure(APPLICATION, c_char_p(), 0, c_char_p(), 0, VULKAN_1_3)
        description = structure(INSTANCE, 0, pointer(application), 0, c_void_p(), 0, c_void_p())
        instance = self.create("vkCreateInstance", byref(description))
        card = c_void_p()
        self.vulkan.vkEnumeratePhysicalDevices(instance, byref(c_uint32(1)), byref(card))
        if not card:
            raise SystemExit(f"this version of Mesa offers no device under RADV_FORCE_FAMILY={family}")
        return card

    def open(self, card: c_void_p) -> c_void_p:
        features = (c_uint32 * FEATURES)()
        features[ROBUST_BUFFER_ACCESS] = features[SHADER_FLOAT64] = 1
        chain = structure(EXECUTABLE_FEATURES, 1)
        chain = structure(ROBUSTNESS_FEATURES, 1, 0, 0, chained=chain)
        chain = structure(ZEROING_FEATURES, 1, chained=chain)
        names = (c_char_p * 2)(b"VK_KHR_pipeline_executable_properties", b"VK_EXT_robustness2")
        queue = structure(QUEUE, 0, 0, 1, pointer(c_float(1.0)))
        members = (0, 1, pointer(queue), 0, c_void_p(), len(names), pointer(names), pointer(features))
        return self.create("vkCreateDevice", card, byref(structure(DEVICE, *members, chained=chain)))

    def statistics(self, spirv: bytes) -> dict[str, int]:
        """Compiles the entry point `main`, and returns the driver's figures under its own names."""
        description = structure(SHADER_MODULE, 0, c_size_t(len(spirv)), c_char_p(spirv))
        module = self.create("vkCreateShaderModule", self.device, byref(description))
        stage = structure(SHADER_STAGE, 0, COMPUTE_STAGE, module, c_char_p(b"main"), c_void_p())
        description = structure(COMPUTE_PIPELINE, CAPTURE_STATISTICS, stage, self.layout, c_void_p(), 0)
        pipeline = self.create("vkCreateComputePipelines", self.device, None, 1, byref(description))

        self.vulkan.vkGetDeviceProcAddr.restype = c_void_p
        address = self.vulkan.vkGetDeviceProcAddr(self.device, b"vkGetPipelineExecutableStatisticsKHR")
        read = ctypes.CFUNCTYPE(ctypes.c_int, c_void_p, c_void_p, c_void_p, c_void_p)(address)
        figures = (Statistic * STATISTICS)(*[Statistic(STATISTIC)] * STATISTICS)
        count = c_uint32(STATISTICS)
        if read(self.device, byref(structure(EXECUTABLE, pipeline, 0)), byref(count), figures) < 0:
            raise SystemExit("the driver gave no statistics")
        return {figure.name.decode(): figure.value for figure in figures[: count.value]}
