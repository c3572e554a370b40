class TargetModel: pass
