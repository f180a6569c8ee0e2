---
apiVersion: apiextensions.k8s.io/v1
kind: CustomResourceDefinition
metadata:
  annotations:
    controller-gen.kubebuilder.io/version: v0.23.0
  name: workloadforecasts.foresail.dev
spec:
  group: foresail.dev
  names:
    kind: WorkloadForecast
    listKind: WorkloadForecastList
    plural: workloadforecasts
    shortNames:
    - wf
    - wlf
    singular: workloadforecast
  scope: Namespaced
  versions:
  - additionalPrinterColumns:
    - jsonPath: .spec.scaleTargetRef.name
      name: Target
      type: string
    - jsonPath: .spec.mode
      name: Mode
      type: string
    - jsonPath: .spec.predictor.type
      name: Predictor
      type: string
    - jsonPath: .status.currentReplicas
      name: Current
      type: integer
    - jsonPath: .status.desiredReplicas
      name: Desired
      type: integer
    - jsonPath: .status.conditions[?(@.type=="Ready")].status
      name: Ready
      type: string
    - jsonPath: .metadata.creationTimestamp
      name: Age
      type: date
    - jsonPath: .status.reason
      name: Reason
      priority: 1
      type: string
    name: v1alpha1
    schema:
      openAPIV3Schema:
        description: WorkloadForecast scales one workload ahead of its forecast demand.
        properties:
          apiVersion:
            description: |-
              APIVersion defines the versioned schema of this representation of an object.
              Servers should convert recognized schemas to the latest internal value, and
              may reject unrecognized values.
              More info: https://git.k8s.io/community/contributors/devel/sig-architecture/api-conventions.md#resources
            type: string
          kind:
            description: |-
              Kind is a string value representing the REST resource this object represents.
              Servers may infer this from the endpoint the client submits requests to.
              Cannot be updated.
              In CamelCase.
              More info: https://git.k8s.io/community/contributors/devel/sig-architecture/api-conventions.md#types-kinds
            type: string
          metadata:
            type: object
          spec:
            description: What to scale, and how.
            properties:
              behavior:
                description: |-
                  Limits on the speed of change, as in an HPA. By default there are none: pods are ordered, and kept, for as long
                  as that pays.
                properties:
                  scaleDown:
                    description: The limits on scaling down.
                    properties:
                      policies:
                        description: Up to four limits on the change within a period.
                          By default there are none.
                        items:
                          description: HPAScalingPolicy is a single policy which must
                            hold true for a specified past interval.
                          properties:
                            periodSeconds:
                              description: |-
                                periodSeconds specifies the window of time for which the policy should hold true.
                                PeriodSeconds must be greater than zero and less than or equal to 1800 (30 min).
                              format: int32
                              type: integer
                            type:
                              description: type is used to specify the scaling policy.
                              type: string
                            value:
                              description: |-
                                value contains the amount of change which is permitted by the policy.
                                It must be greater than zero
                              format: int32
                              type: integer
                          required:
                          - periodSeconds
                          - type
                          - value
                          type: object
                        type: array
                        x-kubernetes-list-type: atomic
                      selectPolicy:
                        description: Max applies the most generous policy, Min the
                          least, and Disabled forbids any change. The default is Max.
                        type: string
                      stabilizationWindowSeconds:
                        description: How long a change must have been recommended
                          without a break, from 0 to 3600. The default is 0.
                        format: int32
                        type: integer
                      tolerance:
                        anyOf:
                        - type: integer
                        - type: string
                        description: The share of the present count that a change
                          must exceed. The default is 0.
                        pattern: ^(\+|-)?(([0-9]+(\.[0-9]*)?)|(\.[0-9]+))(([KMGTPE]i)|[numkMGTPE]|([eE](\+|-)?(([0-9]+(\.[0-9]*)?)|(\.[0-9]+))))?$
                        x-kubernetes-int-or-string: true
                    type: object
                  scaleUp:
                    description: The limits on scaling up.
                    properties:
                      policies:
                        description: Up to four limits on the change within a period.
                          By default there are none.
                        items:
                          description: HPAScalingPolicy is a single policy which must
                            hold true for a specified past interval.
                          properties:
                            periodSeconds:
                              description: |-
                                periodSeconds specifies the window of time for which the policy should hold true.
                                PeriodSeconds must be greater than zero and less than or equal to 1800 (30 min).
                              format: int32
                              type: integer
                            type:
                              description: type is used to specify the scaling policy.
                              type: string
                            value:
                              description: |-
                                value contains the amount of change which is permitted by the policy.
                                It must be greater than zero
                              format: int32
                              type: integer
                          required:
                          - periodSeconds
                          - type
                          - value
                          type: object
                        type: array
                        x-kubernetes-list-type: atomic
                      selectPolicy:
                        description: Max applies the most generous policy, Min the
                          least, and Disabled forbids any change. The default is Max.
                        type: string
                      stabilizationWindowSeconds:
                        description: How long a change must have been recommended
                          without a break, from 0 to 3600. The default is 0.
                        format: int32
                        type: integer
                      tolerance:
                        anyOf:
                        - type: integer
                        - type: string
                        description: The share of the present count that a change
                          must exceed. The default is 0.
                        pattern: ^(\+|-)?(([0-9]+(\.[0-9]*)?)|(\.[0-9]+))(([KMGTPE]i)|[numkMGTPE]|([eE](\+|-)?(([0-9]+(\.[0-9]*)?)|(\.[0-9]+))))?$
                        x-kubernetes-int-or-string: true
                    type: object
                type: object
                x-kubernetes-validations:
                - message: stabilizationWindowSeconds must be from 0 to 3600
                  rule: '[self.?scaleUp.?stabilizationWindowSeconds.orValue(0), self.?scaleDown.?stabilizationWindowSeconds.orValue(0)].all(s,
                    s >= 0 && s <= 3600)'
                - message: selectPolicy must be Max, Min or Disabled
                  rule: '[self.?scaleUp.?selectPolicy.orValue(''Max''), self.?scaleDown.?selectPolicy.orValue(''Max'')].all(s,
                    s in [''Max'', ''Min'', ''Disabled''])'
                - message: scaleUp.policies takes up to 4 policies, each with type
                    Pods or Percent, a value above 0, and periodSeconds from 1 to
                    1800
                  rule: '!has(self.scaleUp) || !has(self.scaleUp.policies) || size(self.scaleUp.policies)
                    <= 4 && [0, 1, 2, 3].all(i, i >= size(self.scaleUp.policies) ||
                    self.scaleUp.policies[i].type in [''Pods'', ''Percent''] && self.scaleUp.policies[i].value
                    > 0 && self.scaleUp.policies[i].periodSeconds > 0 && self.scaleUp.policies[i].periodSeconds
                    <= 1800)'
                - message: scaleDown.policies takes up to 4 policies, each with type
                    Pods or Percent, a value above 0, and periodSeconds from 1 to
                    1800
                  rule: '!has(self.scaleDown) || !has(self.scaleDown.policies) ||
                    size(self.scaleDown.policies) <= 4 && [0, 1, 2, 3].all(i, i >=
                    size(self.scaleDown.policies) || self.scaleDown.policies[i].type
                    in [''Pods'', ''Percent''] && self.scaleDown.policies[i].value
                    > 0 && self.scaleDown.policies[i].periodSeconds > 0 && self.scaleDown.policies[i].periodSeconds
                    <= 1800)'
                - message: scaleUp.tolerance must be a quantity such as 0.1
                  rule: '!has(self.scaleUp) || !has(self.scaleUp.tolerance) || type(self.scaleUp.tolerance)
                    == int || size(self.scaleUp.tolerance) <= 64 && !self.scaleUp.tolerance.matches(''[eE].*[.]|[eE].?[0-9]{4}'')'
                - message: scaleDown.tolerance must be a quantity such as 0.1
                  rule: '!has(self.scaleDown) || !has(self.scaleDown.tolerance) ||
                    type(self.scaleDown.tolerance) == int || size(self.scaleDown.tolerance)
                    <= 64 && !self.scaleDown.tolerance.matches(''[eE].*[.]|[eE].?[0-9]{4}'')'
              exclude:
                description: Times not to learn from, such as an incident or a load
                  test.
                items:
                  description: TimeRange is the time from start up to end, in forecast.timeZone
                    unless the times carry an offset.
                  properties:
                    end:
                      description: The first moment after the range.
                      maxLength: 25
                      pattern: ^[0-9]{4}-(0[1-9]|1[0-2])-(0[1-9]|[12][0-9]|3[01])(T([01][0-9]|2[0-3]):[0-5][0-9](:[0-5][0-9](Z|[-+][0-9]{2}:[0-9]{2})?)?)?$
                      type: string
                    start:
                      description: The first moment of the range.
                      maxLength: 25
                      pattern: ^[0-9]{4}-(0[1-9]|1[0-2])-(0[1-9]|[12][0-9]|3[01])(T([01][0-9]|2[0-3]):[0-5][0-9](:[0-5][0-9](Z|[-+][0-9]{2}:[0-9]{2})?)?)?$
                      type: string
                  required:
                  - end
                  - start
                  type: object
                  x-kubernetes-validations:
                  - fieldPath: .end
                    message: end must be after start
                    rule: size(self.start) != size(self.end) || self.start < self.end
                maxItems: 64
                type: array
                x-kubernetes-list-type: atomic
              forecast:
                default:
                  history: 21d
                  horizon: 1h
                  step: 5m
                description: What is forecast, and from how much history.
                properties:
                  history:
                    default: 21d
                    description: How much of the past to learn from. Checkpoints keep
                      it where Prometheus does not.
                    maxLength: 18
                    minLength: 2
                    pattern: ^([0-9]{1,3}[dw]|([0-9]{1,5}h)?([0-9]{1,6}m)?([0-9]{1,7}s)?)$
                    type: string
                  horizon:
                    default: 1h
                    description: How far to look ahead.
                    maxLength: 18
                    minLength: 2
                    pattern: ^([0-9]{1,3}[dw]|([0-9]{1,5}h)?([0-9]{1,6}m)?([0-9]{1,7}s)?)$
                    type: string
                  quantile:
                    default: "0.95"
                    description: |-
                      The share of the time that demand should stay under the upper bound. It is also the price of shortage: a
                      missing pod costs quantile/(1-quantile) idle ones.
                    maxLength: 8
                    type: string
                    x-kubernetes-validations:
                    - message: quantile must be from 0.5 to 0.999
                      rule: self.matches('^0[.][5-9][0-9]{0,2}$')
                  step:
                    default: 5m
                    description: The resolution of history and forecast.
                    maxLength: 18
                    minLength: 2
                    pattern: ^([0-9]{1,3}[dw]|([0-9]{1,5}h)?([0-9]{1,6}m)?([0-9]{1,7}s)?)$
                    type: string
                    x-kubernetes-validations:
                    - message: step must be from 5s to 1h
                      rule: '(self.endsWith(''w'') ? int(self.find(''[0-9]+'')) *
                        604800 : self.endsWith(''d'') ? int(self.find(''[0-9]+''))
                        * 86400 : duration(self).getSeconds()) >= 5 && (self.endsWith(''w'')
                        ? int(self.find(''[0-9]+'')) * 604800 : self.endsWith(''d'')
                        ? int(self.find(''[0-9]+'')) * 86400 : duration(self).getSeconds())
                        <= 3600'
                  timeZone:
                    default: UTC
                    description: The clock that the workload's days and weeks follow.
                    maxLength: 64
                    pattern: ^[A-Za-z][-A-Za-z0-9_+/]*$
                    type: string
                    x-kubernetes-validations:
                    - message: timeZone must be an IANA name such as Europe/Berlin
                      rule: self != 'Local' && timestamp('2000-01-01T00:00:00Z').getHours(self)
                        >= 0
                type: object
                x-kubernetes-validations:
                - fieldPath: .horizon
                  message: horizon must be from 1 to 288 steps
                  rule: '(self.horizon.endsWith(''w'') ? int(self.horizon.find(''[0-9]+''))
                    * 604800 : self.horizon.endsWith(''d'') ? int(self.horizon.find(''[0-9]+''))
                    * 86400 : duration(self.horizon).getSeconds()) >= (self.step.endsWith(''w'')
                    ? int(self.step.find(''[0-9]+'')) * 604800 : self.step.endsWith(''d'')
                    ? int(self.step.find(''[0-9]+'')) * 86400 : duration(self.step).getSeconds())
                    && (self.horizon.endsWith(''w'') ? int(self.horizon.find(''[0-9]+''))
                    * 604800 : self.horizon.endsWith(''d'') ? int(self.horizon.find(''[0-9]+''))
                    * 86400 : duration(self.horizon).getSeconds()) <= 288 * (self.step.endsWith(''w'')
                    ? int(self.step.find(''[0-9]+'')) * 604800 : self.step.endsWith(''d'')
                    ? int(self.step.find(''[0-9]+'')) * 86400 : duration(self.step).getSeconds())'
                - fieldPath: .history
                  message: history must be from 48 to 40320 steps (28d at a step of
                    1m)
                  rule: '(self.history.endsWith(''w'') ? int(self.history.find(''[0-9]+''))
                    * 604800 : self.history.endsWith(''d'') ? int(self.history.find(''[0-9]+''))
                    * 86400 : duration(self.history).getSeconds()) >= 48 * (self.step.endsWith(''w'')
                    ? int(self.step.find(''[0-9]+'')) * 604800 : self.step.endsWith(''d'')
                    ? int(self.step.find(''[0-9]+'')) * 86400 : duration(self.step).getSeconds())
                    && (self.history.endsWith(''w'') ? int(self.history.find(''[0-9]+''))
                    * 604800 : self.history.endsWith(''d'') ? int(self.history.find(''[0-9]+''))
                    * 86400 : duration(self.history).getSeconds()) <= 40320 * (self.step.endsWith(''w'')
                    ? int(self.step.find(''[0-9]+'')) * 604800 : self.step.endsWith(''d'')
                    ? int(self.step.find(''[0-9]+'')) * 86400 : duration(self.step).getSeconds())'
              maxReplicas:
                description: The most replicas to run.
                format: int32
                minimum: 1
                type: integer
              metrics:
                default:
                - targetUtilization: 80
                  type: CPU
                description: What to scale on. The metric that needs the most replicas
                  wins.
                items:
                  description: MetricSpec is one kind of demand, and how much of it
                    one pod should serve.
                  properties:
                    baselinePerPod:
                      anyOf:
                      - type: integer
                      - type: string
                      description: What a pod uses with no load at all. By default
                        it is estimated from earlier changes in replicas.
                      pattern: ^(\+|-)?(([0-9]+(\.[0-9]*)?)|(\.[0-9]+))(([KMGTPE]i)|[numkMGTPE]|([eE](\+|-)?(([0-9]+(\.[0-9]*)?)|(\.[0-9]+))))?$
                      x-kubernetes-int-or-string: true
                      x-kubernetes-validations:
                      - message: baselinePerPod must be a quantity such as 500m, 1.5
                          or 2Gi
                        rule: type(self) == int || size(self) <= 64 && !self.matches('[eE].*[.]|[eE].?[0-9]{4}')
                    container:
                      description: Counts only this container, for usage and requests
                        alike.
                      maxLength: 63
                      pattern: ^[a-z0-9]([-a-z0-9]*[a-z0-9])?$
                      type: string
                    name:
                      description: The name of a Query metric, for status and metrics.
                      maxLength: 63
                      pattern: ^[a-zA-Z][-a-zA-Z0-9_]*$
                      type: string
                      x-kubernetes-validations:
                      - message: the names cpu and memory are taken
                        rule: '!(self in [''cpu'', ''memory''])'
                    query:
                      description: 'PromQL that gives one series: the workload''s
                        total. The administrator must enable Query metrics.'
                      maxLength: 2048
                      minLength: 1
                      type: string
                    targetPerPod:
                      anyOf:
                      - type: integer
                      - type: string
                      description: 'The amount that one pod should serve: cores, bytes,
                        or the query''s unit. It needs no requests.'
                      pattern: ^(\+|-)?(([0-9]+(\.[0-9]*)?)|(\.[0-9]+))(([KMGTPE]i)|[numkMGTPE]|([eE](\+|-)?(([0-9]+(\.[0-9]*)?)|(\.[0-9]+))))?$
                      x-kubernetes-int-or-string: true
                      x-kubernetes-validations:
                      - message: targetPerPod must be a quantity such as 500m, 1.5
                          or 2Gi
                        rule: type(self) == int || size(self) <= 64 && !self.matches('[eE].*[.]|[eE].?[0-9]{4}')
                    targetUtilization:
                      description: The usage to aim for, in percent of a pod's requests.
                        It is 80 if neither target is set.
                      format: int32
                      maximum: 10000
                      minimum: 1
                      type: integer
                    type:
                      description: CPU and Memory are the total over the workload's
                        pods. Query is the result of a PromQL query.
                      enum:
                      - CPU
                      - Memory
                      - Query
                      type: string
                  required:
                  - type
                  type: object
                  x-kubernetes-validations:
                  - message: set targetUtilization or targetPerPod, not both
                    rule: '!(has(self.targetUtilization) && has(self.targetPerPod))'
                  - message: a Query metric needs name, query and targetPerPod
                    rule: self.type != 'Query' || has(self.name) && has(self.query)
                      && has(self.targetPerPod)
                  - message: container and baselinePerPod are only for CPU and Memory
                      metrics
                    rule: self.type != 'Query' || !has(self.container) && !has(self.baselinePerPod)
                  - message: name and query are only for Query metrics
                    rule: self.type == 'Query' || !has(self.query) && !has(self.name)
                  - fieldPath: .targetPerPod
                    message: targetPerPod must be above zero
                    rule: '!has(self.targetPerPod) || (type(self.targetPerPod) ==
                      int ? self.targetPerPod > 0 : self.targetPerPod.matches(''^[+]?[0-9.]*[1-9]''))'
                maxItems: 4
                minItems: 1
                type: array
                x-kubernetes-list-type: atomic
                x-kubernetes-validations:
                - message: each metric must differ from the others in type, name or
                    container
                  rule: self.all(a, self.exists_one(b, a.type == b.type && has(a.name)
                    == has(b.name) && (!has(a.name) || a.name == b.name) && has(a.container)
                    == has(b.container) && (!has(a.container) || a.container == b.container)))
              minReplicas:
                default: 1
                description: The fewest replicas to run.
                format: int32
                minimum: 1
                type: integer
              mode:
                default: Scale
                description: |-
                  Scale writes the target's replicas. Observe writes only status and metrics. HPAFloor leaves the
                  target's HPA in charge and raises its minReplicas ahead of demand.
                enum:
                - Scale
                - Observe
                - HPAFloor
                type: string
              predictor:
                default:
                  type: Auto
                description: The model that forecasts demand.
                properties:
                  attentionLSTM:
                    description: Settings for type AttentionLSTM.
                    properties:
                      batchSize:
                        description: The windows in one training step.
                        format: int32
                        maximum: 256
                        minimum: 1
                        type: integer
                      epochs:
                        description: The most passes over the history.
                        format: int32
                        maximum: 200
                        minimum: 1
                        type: integer
                      form:
                        description: Standard (the default) adds the shared features.
                          Paper is the published form.
                        enum:
                        - Standard
                        - Paper
                        type: string
                      hidden:
                        description: The size of each LSTM layer.
                        format: int32
                        maximum: 128
                        minimum: 1
                        type: integer
                      huberDelta:
                        description: Where the Paper form's Huber loss turns linear.
                        maxLength: 16
                        pattern: ^(0|[1-9][0-9]*)([.][0-9]+)?(e-?[0-9]{1,2})?$
                        type: string
                        x-kubernetes-validations:
                        - message: huberDelta must be from 0.001 to 100
                          rule: double(self) >= 0.001000 && double(self) <= 100.0
                      l2:
                        description: The weight of the L2 penalty.
                        maxLength: 16
                        pattern: ^(0|[1-9][0-9]*)([.][0-9]+)?(e-?[0-9]{1,2})?$
                        type: string
                        x-kubernetes-validations:
                        - message: l2 must be from 0 to 1
                          rule: double(self) >= 0.0 && double(self) <= 1.0
                      layers:
                        description: The LSTM layers in the encoder, and in the decoder.
                        format: int32
                        maximum: 3
                        minimum: 1
                        type: integer
                      learningRate:
                        description: Adam's learning rate.
                        maxLength: 16
                        pattern: ^(0|[1-9][0-9]*)([.][0-9]+)?(e-?[0-9]{1,2})?$
                        type: string
                        x-kubernetes-validations:
                        - message: learningRate must be from 0.000001 to 1
                          rule: double(self) >= 0.000001 && double(self) <= 1.0
                      patience:
                        description: The passes without progress on held-back history
                          after which training stops.
                        format: int32
                        maximum: 50
                        minimum: 1
                        type: integer
                      scrollSteps:
                        description: The steps forecast in one pass. A longer horizon
                          scrolls.
                        format: int32
                        maximum: 48
                        minimum: 1
                        type: integer
                      window:
                        description: The steps of history that the network reads.
                        format: int32
                        maximum: 128
                        minimum: 2
                        type: integer
                    type: object
                  dwtBiGRU:
                    description: Settings for type DWTBiGRU.
                    properties:
                      batchSize:
                        description: The windows in one training step.
                        format: int32
                        maximum: 256
                        minimum: 1
                        type: integer
                      dropout:
                        description: The share of outputs dropped in training.
                        maxLength: 16
                        pattern: ^(0|[1-9][0-9]*)([.][0-9]+)?(e-?[0-9]{1,2})?$
                        type: string
                        x-kubernetes-validations:
                        - message: dropout must be from 0 to 0.9
                          rule: double(self) >= 0.0 && double(self) <= 0.9
                      epochs:
                        description: The most passes over the history.
                        format: int32
                        maximum: 200
                        minimum: 1
                        type: integer
                      form:
                        description: Standard (the default) adds the shared features.
                          Paper is the published form.
                        enum:
                        - Standard
                        - Paper
                        type: string
                      hidden:
                        description: The size of each direction of each GRU.
                        format: int32
                        maximum: 128
                        minimum: 1
                        type: integer
                      l2:
                        description: The weight of the L2 penalty.
                        maxLength: 16
                        pattern: ^(0|[1-9][0-9]*)([.][0-9]+)?(e-?[0-9]{1,2})?$
                        type: string
                        x-kubernetes-validations:
                        - message: l2 must be from 0 to 1
                          rule: double(self) >= 0.0 && double(self) <= 1.0
                      learningRate:
                        description: Adam's learning rate.
                        maxLength: 16
                        pattern: ^(0|[1-9][0-9]*)([.][0-9]+)?(e-?[0-9]{1,2})?$
                        type: string
                        x-kubernetes-validations:
                        - message: learningRate must be from 0.000001 to 1
                          rule: double(self) >= 0.000001 && double(self) <= 1.0
                      levels:
                        description: The levels of the wavelet transform. There is
                          one band more.
                        format: int32
                        maximum: 4
                        minimum: 1
                        type: integer
                      patience:
                        description: The passes without progress on held-back history
                          after which training stops.
                        format: int32
                        maximum: 50
                        minimum: 1
                        type: integer
                      wavelet:
                        description: The Daubechies wavelet.
                        enum:
                        - db1
                        - db2
                        - db3
                        - db4
                        type: string
                      window:
                        description: The steps of history that the network reads.
                        format: int32
                        maximum: 64
                        minimum: 2
                        type: integer
                    type: object
                  elmEnsemble:
                    description: Settings for type ELMEnsemble.
                    properties:
                      differences:
                        description: How often the series may be differenced while
                          choosing lags.
                        format: int32
                        maximum: 3
                        minimum: 0
                        type: integer
                      experts:
                        description: The number of experts.
                        format: int32
                        maximum: 100
                        minimum: 1
                        type: integer
                      form:
                        description: Standard (the default) adds the shared features.
                          Paper is the published form.
                        enum:
                        - Standard
                        - Paper
                        type: string
                      maxHidden:
                        description: The largest hidden layer.
                        format: int32
                        maximum: 128
                        minimum: 1
                        type: integer
                      maxLags:
                        description: The most lags to use as inputs.
                        format: int32
                        maximum: 100
                        minimum: 1
                        type: integer
                      maxRetrains:
                        description: How often experts may be drawn again in one fit.
                        format: int32
                        maximum: 5
                        minimum: 0
                        type: integer
                      minHidden:
                        description: The smallest hidden layer.
                        format: int32
                        maximum: 128
                        minimum: 1
                        type: integer
                      retrainThreshold:
                        description: The mean squared error, with demand scaled to
                          [0, 1], above which experts are drawn again.
                        maxLength: 16
                        pattern: ^(0|[1-9][0-9]*)([.][0-9]+)?(e-?[0-9]{1,2})?$
                        type: string
                        x-kubernetes-validations:
                        - message: retrainThreshold must be from 0 to 1
                          rule: double(self) >= 0.0 && double(self) <= 1.0
                      reweightThreshold:
                        description: The same error on the newest data, above which
                          the votes are weighed again.
                        maxLength: 16
                        pattern: ^(0|[1-9][0-9]*)([.][0-9]+)?(e-?[0-9]{1,2})?$
                        type: string
                        x-kubernetes-validations:
                        - message: reweightThreshold must be from 0 to 1
                          rule: double(self) >= 0.0 && double(self) <= 1.0
                      rounds:
                        description: The rounds of the black-hole search.
                        format: int32
                        maximum: 500
                        minimum: 1
                        type: integer
                      significance:
                        description: The autocorrelation above which a lag counts.
                        maxLength: 16
                        pattern: ^(0|[1-9][0-9]*)([.][0-9]+)?(e-?[0-9]{1,2})?$
                        type: string
                        x-kubernetes-validations:
                        - message: significance must be from 0 to 1
                          rule: double(self) >= 0.0 && double(self) <= 1.0
                      sizing:
                        description: How hidden sizes are spread over the experts.
                        enum:
                        - Linear
                        - Random
                        - Fixed
                        type: string
                      stars:
                        description: The population of the black-hole search.
                        format: int32
                        maximum: 100
                        minimum: 2
                        type: integer
                    type: object
                    x-kubernetes-validations:
                    - message: minHidden must not be above maxHidden
                      rule: '!has(self.minHidden) || !has(self.maxHidden) || self.minHidden
                        <= self.maxHidden'
                  loadDynamics:
                    description: Settings for type LoadDynamics.
                    properties:
                      epochs:
                        description: The most passes over the history.
                        format: int32
                        maximum: 200
                        minimum: 1
                        type: integer
                      form:
                        description: Standard (the default) adds the shared features.
                          Paper is the published form.
                        enum:
                        - Standard
                        - Paper
                        type: string
                      l2:
                        description: The weight of the L2 penalty.
                        maxLength: 16
                        pattern: ^(0|[1-9][0-9]*)([.][0-9]+)?(e-?[0-9]{1,2})?$
                        type: string
                        x-kubernetes-validations:
                        - message: l2 must be from 0 to 1
                          rule: double(self) >= 0.0 && double(self) <= 1.0
                      learningRate:
                        description: Adam's learning rate.
                        maxLength: 16
                        pattern: ^(0|[1-9][0-9]*)([.][0-9]+)?(e-?[0-9]{1,2})?$
                        type: string
                        x-kubernetes-validations:
                        - message: learningRate must be from 0.000001 to 1
                          rule: double(self) >= 0.000001 && double(self) <= 1.0
                      maxBatchSize:
                        description: The largest batch to try.
                        format: int32
                        maximum: 1024
                        minimum: 1
                        type: integer
                      maxCells:
                        description: The largest layer to try.
                        format: int32
                        maximum: 100
                        minimum: 1
                        type: integer
                      maxLayers:
                        description: The most layers to try.
                        format: int32
                        maximum: 5
                        minimum: 1
                        type: integer
                      maxWindow:
                        description: The longest window to try.
                        format: int32
                        maximum: 512
                        minimum: 1
                        type: integer
                      minBatchSize:
                        description: The smallest batch to try.
                        format: int32
                        maximum: 1024
                        minimum: 1
                        type: integer
                      patience:
                        description: The passes without progress on held-back history
                          after which training stops.
                        format: int32
                        maximum: 50
                        minimum: 1
                        type: integer
                      trials:
                        description: The networks that the Bayesian optimisation tries.
                        format: int32
                        maximum: 100
                        minimum: 1
                        type: integer
                    type: object
                    x-kubernetes-validations:
                    - message: minBatchSize must not be above maxBatchSize
                      rule: '!has(self.minBatchSize) || !has(self.maxBatchSize) ||
                        self.minBatchSize <= self.maxBatchSize'
                  type:
                    default: Auto
                    description: Auto blends the others by their errors on unseen
                      data.
                    enum:
                    - Auto
                    - LastValue
                    - Seasonal
                    - ELMEnsemble
                    - AttentionLSTM
                    - DWTBiGRU
                    - WETformer
                    - LoadDynamics
                    type: string
                  wetformer:
                    description: Settings for type WETformer.
                    properties:
                      batchSize:
                        description: The windows in one training step.
                        format: int32
                        maximum: 256
                        minimum: 1
                        type: integer
                      decoderLayers:
                        description: The layers of the decoder.
                        format: int32
                        maximum: 3
                        minimum: 1
                        type: integer
                      encoderLayers:
                        description: The layers of the encoder.
                        format: int32
                        maximum: 3
                        minimum: 1
                        type: integer
                      epochs:
                        description: The most passes over the history.
                        format: int32
                        maximum: 200
                        minimum: 1
                        type: integer
                      form:
                        description: Standard (the default) adds the shared features.
                          Paper is the published form.
                        enum:
                        - Standard
                        - Paper
                        type: string
                      heads:
                        description: The heads of external attention.
                        format: int32
                        maximum: 8
                        minimum: 1
                        type: integer
                      l2:
                        description: The weight of the L2 penalty.
                        maxLength: 16
                        pattern: ^(0|[1-9][0-9]*)([.][0-9]+)?(e-?[0-9]{1,2})?$
                        type: string
                        x-kubernetes-validations:
                        - message: l2 must be from 0 to 1
                          rule: double(self) >= 0.0 && double(self) <= 1.0
                      learningRate:
                        description: Adam's learning rate.
                        maxLength: 16
                        pattern: ^(0|[1-9][0-9]*)([.][0-9]+)?(e-?[0-9]{1,2})?$
                        type: string
                        x-kubernetes-validations:
                        - message: learningRate must be from 0.000001 to 1
                          rule: double(self) >= 0.000001 && double(self) <= 1.0
                      levels:
                        description: The levels of each wavelet block.
                        format: int32
                        maximum: 6
                        minimum: 1
                        type: integer
                      memorySlots:
                        description: The size of the two shared memories.
                        format: int32
                        maximum: 64
                        minimum: 2
                        type: integer
                      patience:
                        description: The passes without progress on held-back history
                          after which training stops.
                        format: int32
                        maximum: 50
                        minimum: 1
                        type: integer
                      wavelet:
                        description: The Daubechies wavelet.
                        enum:
                        - db1
                        - db2
                        - db3
                        - db4
                        type: string
                      width:
                        description: The size of each step's vector.
                        format: int32
                        maximum: 128
                        minimum: 2
                        type: integer
                      window:
                        description: The steps of history that the network reads.
                        format: int32
                        maximum: 128
                        minimum: 4
                        type: integer
                    type: object
                    x-kubernetes-validations:
                    - message: width must be a multiple of heads
                      rule: self.?width.orValue(16) % self.?heads.orValue(2) == 0
                type: object
                x-kubernetes-validations:
                - fieldPath: .elmEnsemble
                  message: elmEnsemble needs type ELMEnsemble
                  rule: '!has(self.elmEnsemble) || self.type == ''ELMEnsemble'''
                - fieldPath: .attentionLSTM
                  message: attentionLSTM needs type AttentionLSTM
                  rule: '!has(self.attentionLSTM) || self.type == ''AttentionLSTM'''
                - fieldPath: .dwtBiGRU
                  message: dwtBiGRU needs type DWTBiGRU
                  rule: '!has(self.dwtBiGRU) || self.type == ''DWTBiGRU'''
                - fieldPath: .wetformer
                  message: wetformer needs type WETformer
                  rule: '!has(self.wetformer) || self.type == ''WETformer'''
                - fieldPath: .loadDynamics
                  message: loadDynamics needs type LoadDynamics
                  rule: '!has(self.loadDynamics) || self.type == ''LoadDynamics'''
              scaleTargetRef:
                description: |-
                  The workload to scale: anything in this namespace that has a scale subresource and whose kind the
                  administrator allows.
                properties:
                  apiVersion:
                    default: apps/v1
                    description: The workload's API group and version.
                    maxLength: 320
                    pattern: ^([a-z0-9.-]+/)?[a-z0-9]+$
                    type: string
                  kind:
                    description: The workload's kind, such as Deployment.
                    maxLength: 63
                    pattern: ^[A-Za-z][A-Za-z0-9]*$
                    type: string
                  name:
                    description: The workload's name.
                    maxLength: 253
                    pattern: ^[a-z0-9]([-a-z0-9.]*[a-z0-9])?$
                    type: string
                required:
                - kind
                - name
                type: object
              schedules:
                description: Bounds on replicas at set times, within minReplicas and
                  maxReplicas.
                items:
                  description: 'Schedule bounds replicas at set times: repeatedly
                    with cron and duration, or once with start and end.'
                  properties:
                    cron:
                      description: When each period begins, in five cron fields.
                      maxLength: 128
                      type: string
                      x-kubernetes-validations:
                      - message: cron must have five fields, such as '0 8 * * MON-FRI'
                        rule: self.matches('^([-0-9A-Za-z*?,/]+ +){4}[-0-9A-Za-z*?,/]+$')
                    duration:
                      description: How long each period lasts.
                      maxLength: 18
                      minLength: 2
                      pattern: ^([0-9]{1,3}[dw]|([0-9]{1,5}h)?([0-9]{1,6}m)?([0-9]{1,7}s)?)$
                      type: string
                    end:
                      description: When a single period ends.
                      maxLength: 25
                      pattern: ^[0-9]{4}-(0[1-9]|1[0-2])-(0[1-9]|[12][0-9]|3[01])(T([01][0-9]|2[0-3]):[0-5][0-9](:[0-5][0-9](Z|[-+][0-9]{2}:[0-9]{2})?)?)?$
                      type: string
                    maxReplicas:
                      description: The most replicas in the period.
                      format: int32
                      minimum: 1
                      type: integer
                    minReplicas:
                      description: The fewest replicas in the period. They are ordered
                        one start-up time early.
                      format: int32
                      minimum: 1
                      type: integer
                    name:
                      description: A name, for the status.
                      maxLength: 63
                      minLength: 1
                      type: string
                    start:
                      description: When a single period begins.
                      maxLength: 25
                      pattern: ^[0-9]{4}-(0[1-9]|1[0-2])-(0[1-9]|[12][0-9]|3[01])(T([01][0-9]|2[0-3]):[0-5][0-9](:[0-5][0-9](Z|[-+][0-9]{2}:[0-9]{2})?)?)?$
                      type: string
                    timeZone:
                      description: The zone of cron, start and end. By default it
                        is forecast.timeZone.
                      maxLength: 64
                      pattern: ^[A-Za-z][-A-Za-z0-9_+/]*$
                      type: string
                      x-kubernetes-validations:
                      - message: timeZone must be an IANA name such as Europe/Berlin
                        rule: self != 'Local' && timestamp('2000-01-01T00:00:00Z').getHours(self)
                          >= 0
                  required:
                  - name
                  type: object
                  x-kubernetes-validations:
                  - message: set cron and duration, or start and end
                    rule: 'has(self.cron) ? has(self.duration) && !has(self.start)
                      && !has(self.end) : has(self.start) && has(self.end) && !has(self.duration)'
                  - message: set minReplicas, maxReplicas or both
                    rule: has(self.minReplicas) || has(self.maxReplicas)
                  - fieldPath: .minReplicas
                    message: minReplicas must not be above maxReplicas
                    rule: '!has(self.minReplicas) || !has(self.maxReplicas) || self.minReplicas
                      <= self.maxReplicas'
                  - fieldPath: .end
                    message: end must be after start
                    rule: '!has(self.start) || !has(self.end) || size(self.start)
                      != size(self.end) || self.start < self.end'
                maxItems: 32
                type: array
                x-kubernetes-list-map-keys:
                - name
                x-kubernetes-list-type: map
              startupTime:
                description: |-
                  How long a new pod takes until it serves at its normal cost. Pods are ordered this much ahead, and
                  their usage is left out for this long. By default it is measured from the target's pods.
                maxLength: 18
                minLength: 2
                pattern: ^([0-9]{1,3}[dw]|([0-9]{1,5}h)?([0-9]{1,6}m)?([0-9]{1,7}s)?)$
                type: string
              suspend:
                default: false
                description: Stops all writes to the target, and gives an HPA its
                  own minReplicas back. Forecasting goes on.
                type: boolean
            required:
            - maxReplicas
            - scaleTargetRef
            type: object
            x-kubernetes-validations:
            - fieldPath: .minReplicas
              message: minReplicas must not be above maxReplicas
              rule: self.minReplicas <= self.maxReplicas
            - fieldPath: .startupTime
              message: startupTime must not be longer than forecast.horizon
              rule: '!has(self.startupTime) || (self.startupTime.endsWith(''w'') ?
                int(self.startupTime.find(''[0-9]+'')) * 604800 : self.startupTime.endsWith(''d'')
                ? int(self.startupTime.find(''[0-9]+'')) * 86400 : duration(self.startupTime).getSeconds())
                <= (self.forecast.horizon.endsWith(''w'') ? int(self.forecast.horizon.find(''[0-9]+''))
                * 604800 : self.forecast.horizon.endsWith(''d'') ? int(self.forecast.horizon.find(''[0-9]+''))
                * 86400 : duration(self.forecast.horizon).getSeconds())'
          status:
            description: What the operator sees and does.
            properties:
              conditions:
                description: The state of each stage, with what to do where one fails.
                items:
                  description: Condition contains details for one aspect of the current
                    state of this API Resource.
                  properties:
                    lastTransitionTime:
                      description: |-
                        lastTransitionTime is the last time the condition transitioned from one status to another.
                        This should be when the underlying condition changed.  If that is not known, then using the time when the API field changed is acceptable.
                      format: date-time
                      type: string
                    message:
                      description: |-
                        message is a human readable message indicating details about the transition.
                        This may be an empty string.
                      maxLength: 32768
                      type: string
                    observedGeneration:
                      description: |-
                        observedGeneration represents the .metadata.generation that the condition was set based upon.
                        For instance, if .metadata.generation is currently 12, but the .status.conditions[x].observedGeneration is 9, the condition is out of date
                        with respect to the current state of the instance.
                      format: int64
                      minimum: 0
                      type: integer
                    reason:
                      description: |-
                        reason contains a programmatic identifier indicating the reason for the condition's last transition.
                        Producers of specific condition types may define expected values and meanings for this field,
                        and whether the values are considered a guaranteed API.
                        The value should be a CamelCase string.
                        This field may not be empty.
                      maxLength: 1024
                      minLength: 1
                      pattern: ^[A-Za-z]([A-Za-z0-9_,:]*[A-Za-z0-9_])?$
                      type: string
                    status:
                      description: status of the condition, one of True, False, Unknown.
                      enum:
                      - "True"
                      - "False"
                      - Unknown
                      type: string
                    type:
                      description: type of condition in CamelCase or in foo.example.com/CamelCase.
                      maxLength: 316
                      pattern: ^([a-z0-9]([-a-z0-9]*[a-z0-9])?(\.[a-z0-9]([-a-z0-9]*[a-z0-9])?)*/)?(([A-Za-z0-9][-A-Za-z0-9_.]*)?[A-Za-z0-9])$
                      type: string
                  required:
                  - lastTransitionTime
                  - message
                  - reason
                  - status
                  - type
                  type: object
                type: array
                x-kubernetes-list-map-keys:
                - type
                x-kubernetes-list-type: map
              currentReplicas:
                description: The replicas that the target asks for.
                format: int32
                type: integer
              desiredReplicas:
                description: The replicas that Foresail has decided on.
                format: int32
                type: integer
              lastScaleTime:
                description: When Foresail last changed the target or its HPA.
                format: date-time
                type: string
              metrics:
                description: One entry for each metric of the spec.
                items:
                  description: |-
                    MetricStatus describes one metric. Amounts are decimal numbers of cores, bytes, or the query's unit. Demand
                    is the workload's total less its pods' baseline.
                  properties:
                    baselinePerPod:
                      description: What a pod uses with no load.
                      type: string
                    coverage:
                      description: The recent share of actual values that stayed under
                        the upper bound.
                      type: string
                    demand:
                      description: The present demand. It is absent if unknown.
                      type: string
                    forecast:
                      description: The steps of the horizon.
                      items:
                        description: ForecastStep is one step of a forecast.
                        properties:
                          point:
                            description: The likeliest demand.
                            type: string
                          time:
                            description: When the step begins.
                            format: date-time
                            type: string
                          upper:
                            description: The bound that demand stays under at the
                              spec's quantile.
                            type: string
                        required:
                        - point
                        - time
                        - upper
                        type: object
                      type: array
                      x-kubernetes-list-type: atomic
                    history:
                      description: How much history there is to learn from.
                      type: string
                    name:
                      description: cpu or memory, with /container if one is set, or
                        the name of a Query metric.
                      type: string
                    perPod:
                      description: 'The demand that one pod serves: its target less
                        its baseline.'
                      type: string
                    predictor:
                      description: The predictor in use or, for Auto, those in the
                        blend with their shares.
                      type: string
                    recent:
                      description: The last steps, oldest first.
                      items:
                        description: RecentStep is one step of history.
                        properties:
                          demand:
                            description: The mean demand. It is absent for a gap.
                            type: string
                          pods:
                            description: The pods in the step. It is absent if unknown.
                            format: int32
                            type: integer
                          time:
                            description: When the step began.
                            format: date-time
                            type: string
                        required:
                        - time
                        type: object
                      type: array
                      x-kubernetes-list-type: atomic
                    relativeError:
                      description: The recent mean absolute error on unseen data,
                        over that of repeating the last value. Under 1 is better.
                      type: string
                    trainedAt:
                      description: When a model was last trained.
                      format: date-time
                      type: string
                  required:
                  - name
                  type: object
                type: array
                x-kubernetes-list-type: atomic
              observedAt:
                description: When the operator last wrote this status. It does so
                  at least every other step.
                format: date-time
                type: string
              observedGeneration:
                description: The generation of the spec that this status describes.
                format: int64
                type: integer
              reason:
                description: Why, in one sentence.
                type: string
              shard:
                description: The lease of the operator shard in charge, as namespace/name.
                type: string
              startupTime:
                description: The start-up time in use, set or measured. For an OrderedReady
                  StatefulSet it is that of each pod.
                type: string
              upcoming:
                description: The next changes in replicas, if the forecast comes true.
                items:
                  description: ReplicaChange is a replica count from a moment on.
                  properties:
                    replicas:
                      description: The count after it.
                      format: int32
                      type: integer
                    time:
                      description: When the change is expected.
                      format: date-time
                      type: string
                  required:
                  - replicas
                  - time
                  type: object
                type: array
                x-kubernetes-list-type: atomic
            type: object
        required:
        - spec
        type: object
    served: true
    storage: true
    subresources:
      status: {}
