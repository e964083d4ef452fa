"""Tests only: keeps SGLang from loading its CUDA kernels."""

import sys
import types

stand_in = types.ModuleType("sgl_kernel.load_utils")
stand_in._load_architecture_specific_ops = lambda: None
stand_in._preload_cuda_library = lambda: None
sys.modules[stand_in.__name__] = stand_in
