package main

import (
	"errors"
	"fmt"

	appsv1 "k8s.io/api/apps/v1"
	autoscalingv2 "k8s.io/api/autoscaling/v2"
	corev1 "k8s.io/api/core/v1"
	networkingv1 "k8s.io/api/networking/v1"
	policyv1 "k8s.io/api/policy/v1"
	metav1 "k8s.io/apimachinery/pkg/apis/meta/v1"
	"k8s.io/apimachinery/pkg/runtime"
	"k8s.io/apimachinery/pkg/runtime/schema"
	"sigs.k8s.io/json"
	"sigs.k8s.io/kustomize/api/krusty"
	"sigs.k8s.io/kustomize/kyaml/filesys"
)

// A cluster is the rendered objects, and what has been found wrong with them.
type cluster struct {
	objects []metav1.Object
	faults  []error
}

// scaledObject is the part of KEDA's type that the overlay uses.
type scaledObject struct {
	metav1.TypeMeta   `json:",inline"`
	metav1.ObjectMeta `json:"metadata"`
	Spec              struct {
		ScaleTargetRef  autoscalingv2.CrossVersionObjectReference `json:"scaleTargetRef"`
		MinReplicaCount int32                                     `json:"minReplicaCount"`
		MaxReplicaCount int32                                     `json:"maxReplicaCount"`
		PollingInterval int32                                     `json:"pollingInterval"`
		CooldownPeriod  int32                                     `json:"cooldownPeriod"`
		Fallback        struct {
			FailureThreshold int32 `json:"failureThreshold"`
			Replicas         int32 `json:"replicas"`
		} `json:"fallback"`
		Triggers []struct {
			Type     string            `json:"type"`
			Metadata map[string]string `json:"metadata"`
		} `json:"triggers"`
	} `json:"spec"`
}

var scaledObjectKind = schema.GroupVersionKind{Group: "keda.sh", Version: "v1alpha1", Kind: "ScaledObject"}

func render(dir string) (*cluster, error) {
	scheme := runtime.NewScheme()
	groups := runtime.NewSchemeBuilder(corev1.AddToScheme, appsv1.AddToScheme, autoscalingv2.AddToScheme, networkingv1.AddToScheme, policyv1.AddToScheme)
	if err := groups.AddToScheme(scheme); err != nil {
		return nil, err
	}
	rendered, err := krusty.MakeKustomizer(krusty.MakeDefaultOptions()).Run(filesys.MakeFsOnDisk(), dir)
	if err != nil {
		return nil, err
	}
	c := &cluster{}
	for _, r := range rendered.Resources() {
		var object any = &scaledObject{}
		if kind := schema.FromAPIVersionAndKind(r.GetApiVersion(), r.GetKind()); kind != scaledObjectKind {
			if object, err = scheme.New(kind); err != nil {
				return nil, err
			}
		}
		text, err := r.MarshalJSON()
		if err != nil {
			return nil, err
		}
		// The API server's own decoder: it minds case, and unknown fields.
		strict, err := json.UnmarshalStrict(text, object)
		if err = errors.Join(append(strict, err)...); err != nil {
			return nil, fmt.Errorf("%s %s: %w", r.GetKind(), r.GetName(), err)
		}
		c.objects = append(c.objects, object.(metav1.Object))
	}
	return c, nil
}

// all returns the objects of one type.
func all[T metav1.Object](c *cluster) (found []T) {
	for _, object := range c.objects {
		if typed, ok := object.(T); ok {
			found = append(found, typed)
		}
	}
	return found
}

// needed returns an object that p refers to, and notes a fault if there is none.
func needed[T metav1.Object](c *cluster, p *pod, name string) (object T, ok bool) {
	for _, object := range all[T](c) {
		if object.GetName() == name && object.GetNamespace() == p.template.Namespace {
			return object, true
		}
	}
	return object, c.require(false, p.Name, "there is no %T named %q", object, name)
}
